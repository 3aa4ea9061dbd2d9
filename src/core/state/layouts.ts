import { byName } from "../../lib/maps.js";
import { isWithin, relativeTo } from "../../lib/text/paths.js";
import type { Folder } from "../folder.js";
import { CommitMaps, type TimelineCommit } from "./commit-maps.js";
import { MARKERS } from "./markers.js";
import type { State, StoredSource } from "./state.js";

/** A source's folder, and where it was before. */
export interface MovableFolder extends Folder, Pick<StoredSource, "moves"> {}

/** Where each source's folder is in one commit, by the source's name. */
export type Layout = ReadonlyMap<string, string>;

/** Tells where the sources' folders are in the commits of any run. Until people move a folder, there is one layout. */
export class Layouts {
  readonly current: Layout;
  readonly hasMoves: boolean;
  /** These three are filled only if a folder has moved. */
  readonly #generatedIn: ReadonlyMap<string, number>;
  readonly #baseAt: (rank: number) => TimelineCommit | undefined;
  readonly #exported = new Map<string, Map<string, string>>();
  readonly #byRun = new Map<number, Layout>();

  constructor(
    private readonly folders: readonly MovableFolder[],
    private readonly maps = new CommitMaps(),
    runs: State["runs"] = [],
  ) {
    this.current = new Map(folders.map(({ name, dir }) => [name, dir]));
    this.hasMoves = folders.some(({ moves }) => moves.length > 0);
    const others = runs.map(({ made, landed }) => [...made, ...(landed?.commits ?? [])]);
    this.#generatedIn = new Map(this.hasMoves ? others.flatMap((ids, run) => ids.map((id) => [id, run])) : []);
    this.#baseAt = this.hasMoves ? maps.bases(runs) : () => undefined;
    if (!this.hasMoves) return;
    // People make their commits before a move and after it, whichever run then hears of their export.
    for (const { entry } of maps.exported()) this.#exported.set(entry.to, new Map(this.inRun(entry.run)));
    for (const { id, source, dir } of runs.flatMap(({ exported }) => exported?.dirs ?? []))
      this.#exported.get(id)?.set(source, dir);
  }

  /** The layout that the config had in a run. */
  inRun(run: number): Layout {
    if (!this.hasMoves) return this.current;
    const dirOf = ({ dir, moves }: MovableFolder): string => moves.find((move) => move.run > run)?.from ?? dir;
    const layout = this.#byRun.get(run) ?? new Map(this.folders.map((folder) => [folder.name, dirOf(folder)]));
    this.#byRun.set(run, layout);
    return layout;
  }

  /** The layout of the timeline commit at a rank. */
  atRank(rank: number): Layout {
    const base = this.#baseAt(rank);
    return base ? (this.#exported.get(base.to) ?? this.inRun(base.run)) : this.current;
  }

  /** The layout of a commit, or `otherwise` if no run made it. An image off the timeline has its own folder where its run did, and the others as its base has them. */
  of(commit: string, otherwise = this.current): Layout {
    const image = this.hasMoves ? this.maps.imagesAt(commit).at(-1) : undefined;
    const run = image?.entry.run ?? this.#generatedIn.get(commit);
    if (run === undefined) return this.#exported.get(commit) ?? otherwise;
    if (!image) return this.inRun(run);
    return new Map(this.atRank(image.entry.rank)).set(image.source, dirIn(this.inRun(run), image.source));
  }
}

/** The folders of the sources that the state knows, and of the new ones, as the run after it has them. */
export function listFolders(state: State | undefined, configured: readonly Folder[]): MovableFolder[] {
  const [records, dirs] = [byName(state?.sources ?? []), byName(configured)];
  return [
    ...Array.from(records.values(), ({ name, dir: from, moves }) => {
      const dir = dirs.get(name)?.dir ?? (configured.some((other) => other.dir === from) ? retiredDir(name) : from);
      return { name, dir, moves: dir === from ? moves : [...moves, { run: state!.runs.length, from }] };
    }),
    ...configured.filter(({ name }) => !records.has(name)).map(({ name, dir }) => ({ name, dir, moves: [] })),
  ];
}

export function dirIn(layout: Layout, name: string): string {
  const dir = layout.get(name);
  if (dir === undefined) throw new Error(`No folder is recorded for ${name}.`);
  return dir;
}

/** The folders inside a source's that are not its own, as paths from its folder: other sources', and that of the markers. */
export function innerFolders(layout: Layout, name: string): string[] {
  const own = dirIn(layout, name);
  return [...layout.values(), MARKERS]
    .filter((dir) => dir !== own && isWithin(dir, own))
    .map((dir) => relativeTo(dir, own));
}

/** The folder that the state gives a source which has left the config, once another has its own. No commit has it. */
export function retiredDir(name: string): string {
  return `${MARKERS}-retired/${name}`;
}

export function isRetired({ name, dir }: Folder): boolean {
  return dir === retiredDir(name);
}
