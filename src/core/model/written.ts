import type { Refs } from "../../lib/git/refs/refs.js";
import type { Report, TodoItem } from "../report/report.js";
import type { CommitMaps } from "../state/commit-maps.js";
import type { StateIndex } from "../state/state-index.js";
import type { State, StoredAlignment, StoredFit, StoredMerge, StoredRef, StoredStandIn } from "../state/state.js";
import type { WithWarnings } from "../warning.js";

/** The commits and tags that a run has put into the staging repository. No ref points at them yet. */
export interface WrittenHistory extends WithWarnings {
  /** The new tip of the default branch, before root files are added. */
  readonly head: string;
  readonly generatedMerges: readonly string[];
  /** Those of them that took a three-way merge. */
  readonly threeWayMerges: readonly StoredMerge[];
  readonly standIns: readonly StoredStandIn[];
  readonly fits: readonly StoredFit[];
  readonly aligned: readonly StoredAlignment[];
  /** The commit maps of all sources, with this run's commits in them. */
  readonly maps: CommitMaps;
  /** For all sources by name, the last commit that has the folder exactly as the source had it. */
  readonly lastSyncedCommits: ReadonlyMap<string, string>;
  /** For the sources of this run, by name. */
  readonly sources: ReadonlyMap<string, WrittenSource>;
  /** The shared branches that move. */
  readonly sharedBranches: State["shared"];
  readonly citations: Report["citations"];
  /** It repeats commits in whose links an earlier release rewrote hashes. */
  readonly hasChangedLinks: boolean;
}

export interface WrittenSource {
  readonly counts: { readonly commits: number; readonly pruned: number; readonly folded: number };
  readonly movedRefs: readonly StoredRef[];
  /** The commit with its new files, if people have changed the folder, so that it takes a three-way merge. */
  readonly unmerged: string | undefined;
}

/** The generated files at the root of the output. */
export interface RootFiles extends WithWarnings {
  /** The commit on top of the written history that changes them; undefined if none changes. */
  readonly commit: string | undefined;
  /** The blob that merge-repos last wrote at each path. */
  readonly blobs: State["hoisted"];
  /** The paths at which it once wrote a file, and has taken that back. */
  readonly formerPaths: readonly string[];
  /** What generating them has left for a person to do. */
  readonly items: readonly TodoItem[];
}

/** All that publishing a run takes. */
export interface RefUpdates extends WithWarnings {
  /** The refs that move, and where to. It is empty if nothing is new. */
  readonly refs: Refs;
  readonly stored: StateIndex;
  /** How many notes of each source were carried. */
  readonly noteCounts: ReadonlyMap<string, number>;
}
