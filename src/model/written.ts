import type { Refs } from "../git/refs.js";
import type { Report, TodoItem } from "../report/report.js";
import type { State, StoredMerge, StoredRef, StoredState } from "../state/state.js";
import type { WithWarnings } from "./warning.js";

/** The commits and tags that a run has put into the staging repository. No ref points at them yet. */
export interface WrittenHistory extends WithWarnings {
  /** The new tip of the default branch, before root files are added. */
  readonly head: string;
  readonly generatedMerges: readonly string[];
  /** Those of them that took a three-way merge. */
  readonly threeWayMerges: readonly StoredMerge[];
  /** The commit maps of all sources, with this run's commits in them. */
  readonly maps: StoredState["maps"];
  /** For all sources by name, the last commit that has the folder exactly as the source had it. */
  readonly lastSyncedCommits: ReadonlyMap<string, string>;
  /** For the sources of this run, by name. */
  readonly sources: ReadonlyMap<string, WrittenSource>;
  /** The shared branches that move. */
  readonly sharedBranches: State["shared"];
  readonly citations: Report["citations"];
  /** It repeats commits in whose links a release of format 1 rewrote hashes. */
  readonly hasChangedLinks: boolean;
}

export interface WrittenSource {
  readonly counts: { readonly commits: number; readonly pruned: number; readonly folded: number };
  readonly movedRefs: readonly StoredRef[];
}

/** What a run has instead of a written history if some sources conflict. */
export interface Conflicts extends Pick<WrittenHistory, "maps"> {
  readonly conflicts: readonly Conflict[];
}

/** A source whose new commits could not be merged with what people did to its folder. */
export interface Conflict {
  readonly repo: string;
  readonly dir: string;
  /** The source's tip, and the commit that has its files in the folder. */
  readonly commit: string;
  readonly tip: string;
  readonly files: readonly string[];
  /** An earlier conflict that people have resolved without a merge: its branch's tip, and this run's image of that. */
  readonly resolved: { readonly tip: string; readonly image: string } | undefined;
  /** The source's last imported commit, if people squashed the pull request that had it. */
  readonly squashed: string | undefined;
  /** The tip of an earlier conflict that is still open. */
  readonly openTip: string | undefined;
  /** The files that one side deleted, if a person's `git merge` has other merge bases and so may keep them. */
  readonly deleted: readonly string[];
  /** What a person's `git merge` needs to keep to the folder. */
  readonly mergeFlags: readonly string[];
  /** False if the conflict's branch has work of people's on it. */
  readonly canMoveBranch: boolean;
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
  readonly stored: StoredState;
  /** How many notes of each source were carried. */
  readonly noteCounts: ReadonlyMap<string, number>;
}
