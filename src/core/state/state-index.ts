import { HEADS, type Refs, refsUnder, REPLACE, TAGS } from "../../lib/git/refs/refs.js";
import { byName } from "../../lib/maps.js";
import type { LeftOutImages } from "../left-out.js";
import { besideName, claimedRefs, defaultBranchesOf } from "./claimed-refs.js";
import { type CommitMaps, type MapEntry, type RecordedImage, type TimelineCommit, versionsOf } from "./commit-maps.js";
import {
  lastRunOf,
  squashedTips,
  type State,
  type StoredAlignment,
  type StoredRef,
  type StoredRun,
  type StoredSource,
  type StoredStandIn,
} from "./state.js";

/** A state with its commit maps. It answers what the runs so far have made, so that no other code searches their records. */
export class StateIndex {
  readonly lastRun: StoredRun;
  /** The branches and tags that the runs have set, besides the default branch, and what they set them to. */
  readonly claims: Refs;
  readonly #sources: ReadonlyMap<string, StoredSource>;
  readonly #generated: ReadonlySet<string>;
  readonly #fitted: ReadonlyMap<string, string>;
  #names: ReadonlySet<string> | undefined;

  constructor(
    /** The id of the state commit. */
    readonly id: string,
    readonly state: State,
    readonly maps: CommitMaps,
    readonly leftOut: LeftOutImages = new Map(),
  ) {
    this.lastRun = lastRunOf(state);
    this.claims = claimedRefs(state);
    this.#sources = byName(state.sources);
    this.#generated = new Set(state.runs.flatMap(({ made }) => made));
    this.#fitted = new Map(state.runs.flatMap(({ fits = [] }) => fits.map(({ id, over }) => [id, over] as const)));
  }

  source(name: string): StoredSource | undefined {
    return this.#sources.get(name);
  }

  /** The records of all sources' branches and tags. */
  get refs(): StoredRef[] {
    return this.state.sources.flatMap(({ refs }) => refs);
  }

  timeline(): TimelineCommit[] {
    return this.maps.timeline(this.state.runs);
  }

  /** The commits of the monorepo that sources have through `export`. */
  get exported(): readonly RecordedImage[] {
    return this.state.runs.some((run) => run.exported) ? this.maps.exported() : [];
  }

  hasExports(source: string): boolean {
    return this.exported.some((each) => each.source === source);
  }

  get standIns(): StoredStandIn[] {
    return this.state.runs.flatMap(({ standIns }) => standIns ?? []);
  }

  get alignments(): StoredAlignment[] {
    return this.state.runs.flatMap(({ aligned }) => aligned ?? []);
  }

  /** The commit that has only the sources' files, for a branch that a run set to `id`. */
  withoutFit(id: string): string {
    return this.#fitted.get(id) ?? id;
  }

  /** Whether nothing but another branch or a tag may keep an entry's commit. */
  mayBeOffBranch({ role, run }: MapEntry): boolean {
    return role === "side" || role === "exported" || Boolean(this.state.runs[run]?.dropped);
  }

  /** Whether a run wrote this commit, as an image or as a commit of its own. */
  wrote(id: string): boolean {
    return this.#generated.has(id) || this.maps.imagesAt(id).length > 0;
  }

  /** Whether the runs have made a ref of this name, or keep the name for themselves. `id` is where the ref is. */
  usesName(ref: string, id: string): boolean {
    this.#names ??= new Set([
      ...defaultBranchesOf(this.state),
      ...this.claims.keys(),
      ...this.refs.flatMap(({ to }) => [to, besideName(to)]),
      ...[this.state, ...this.state.sources].flatMap(({ notes }) => Object.keys(notes)),
    ]);
    return this.#names.has(ref) || this.runOfReplaceRef(ref, id) !== undefined;
  }

  /** The run that set `ref` to `id`, if that is a replace ref from a source's commit to its image. */
  runOfReplaceRef(ref: string, id: string): number | undefined {
    const maps = ref.startsWith(REPLACE) ? [...this.maps.bySource.values()] : [];
    return maps.flatMap((map) => versionsOf(map.get(ref.slice(REPLACE.length)))).find(({ to }) => to === id)?.run;
  }

  /** What keeps the runs' commits in the monorepo: its branches and tags, and the pull requests that people squashed. */
  liveTips(refs: Refs): string[] {
    return [...refsUnder(refs, HEADS, TAGS).values(), ...squashedTips(this.state)];
  }
}
