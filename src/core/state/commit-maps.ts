import { groupBy } from "../../lib/collections.js";
import { mustGet } from "../../lib/maps.js";
import type { StoredRun } from "./state.js";

/**
 * What became of a source's commit. `line` is an image on the timeline, and `side` any other image. A `pruned` or
 * `folded` commit has no image of its own, and another commit stands in for it. An `exported` commit was made from a
 * commit of the monorepo, which takes the place of its image.
 */
export type CommitRole = "line" | "side" | "pruned" | "folded" | "exported";

export interface MapEntry {
  /** The image, or the commit that stands in; undefined for a pruned commit with no kept ancestor. */
  readonly to: string | undefined;
  readonly role: CommitRole;
  /** The position on the timeline of the newest timeline commit among `to` and its ancestors; -1 if there is none. */
  readonly rank: number;
  /** The run that made this entry, counted from 0. */
  readonly run: number;
  /** What an earlier run had made of the same commit. */
  readonly earlier: MapEntry | undefined;
}

/** What became of each commit of one source. */
export type CommitMap = ReadonlyMap<string, MapEntry>;

/** A commit of the output that stands for the `commit` of a `source`. */
export interface RecordedImage {
  readonly source: string;
  readonly commit: string;
  readonly entry: MapEntry & { to: string };
}

export type TimelineCommit = Pick<RecordedImage["entry"], "to" | "run">;

/** The commit maps of all sources, searchable in both directions. */
export class CommitMaps {
  /** This is built on first use, as it is large and most runs never ask. */
  #byImage: Map<string, RecordedImage[]> | undefined;
  #exported: RecordedImage[] | undefined;

  constructor(readonly bySource: ReadonlyMap<string, CommitMap> = new Map()) {}

  of(source: string): CommitMap {
    return mustGet(this.bySource, source);
  }

  /** The sources that have this commit in their own history. Forks of one repository share some. */
  sourcesWith(commit: string | undefined): string[] {
    return [...this.bySource].flatMap(([source, map]) => (map.has(commit ?? "") ? source : []));
  }

  /** Every image that any run has made, source by source. */
  *images(): Generator<RecordedImage> {
    for (const [source, map] of this.bySource)
      for (const [commit, newest] of map)
        for (let entry: MapEntry | undefined = newest; entry; entry = entry.earlier)
          if (hasImage(entry)) yield { source, commit, entry };
  }

  /** The commits of the monorepo that sources have through `export`. */
  exported(): readonly RecordedImage[] {
    if (this.#exported) return this.#exported;
    this.#exported = [];
    for (const [source, map] of this.bySource)
      for (const [commit, newest] of map)
        for (let entry: MapEntry | undefined = newest; entry; entry = entry.earlier)
          if (isExported(entry)) this.#exported.push({ source, commit, entry });
    return this.#exported;
  }

  /** By rank, the commits that supply an image's other folders: those of the timeline, and the exported ones between them. */
  bases(runs: readonly StoredRun[]): (rank: number) => TimelineCommit | undefined {
    const timeline = this.timeline(runs);
    const hasExports = runs.some(({ exported }) => exported);
    const between = new Map(hasExports ? this.exported().map(({ entry }) => [entry.rank, entry]) : []);
    return (rank) => between.get(rank) ?? timeline[rank];
  }

  /** What a commit of the output is the image of. Where hashes are kept, that can be a commit of several sources. */
  imagesAt(id: string): readonly RecordedImage[] {
    return (this.#byImage ??= groupBy(this.images(), ({ entry }) => entry.to)).get(id) ?? [];
  }

  /** The timeline by rank: its images, and the commits by which `runs` say that squashed or rebased work has landed. */
  timeline(runs: readonly StoredRun[]): TimelineCommit[] {
    const commits: TimelineCommit[] = [];
    for (const { entry } of this.images()) if (entry.role === "line") commits[entry.rank] = entry;
    for (const [run, { landed }] of runs.entries())
      landed?.commits.forEach((to, index) => (commits[landed.rank + index] = { to, run }));
    return commits;
  }
}

export function hasImage(entry: MapEntry | undefined): entry is MapEntry & { to: string } {
  return entry?.role === "line" || entry?.role === "side";
}

export function isExported(entry: MapEntry | undefined): entry is MapEntry & { to: string } {
  return entry?.role === "exported";
}

/** An entry and those that it took the place of. */
export function versionsOf(entry: MapEntry | undefined): MapEntry[] {
  return entry ? [entry, ...versionsOf(entry.earlier)] : [];
}
