import type { Refs } from "../git/refs.js";
import type { Repository } from "../git/repositories.js";
import type { StoredState } from "../state/state.js";

/** An output that already exists: a run's result, a clone of one, or someone's own repository. */
export interface OpenedOutput extends Repository {
  /** The refs as the repository stores them. */
  readonly ownRefs: Refs;
  /** The same, with origin's branches wherever the repository has no branch of that name. */
  readonly refs: Refs;
  /** The tip of the default branch. */
  readonly head: string | undefined;
  /** Undefined if merge-repos has never written to it. */
  readonly stored: StoredState | undefined;
}

/** An output that holds a finished merge. */
export interface MergedOutput extends OpenedOutput {
  readonly stored: StoredState;
}

/** What has happened in the output to one source's folder and commits since the last run. */
export interface FolderStatus {
  /** People have changed the folder, so the source's new commits must come in through a three-way merge. */
  readonly diverged: boolean;
  /** Images that the state names but the output no longer has, because people deleted their branch. */
  readonly lostImages: ReadonlySet<string>;
}

/** The output's refs, and what has happened to them since the last run. */
export interface RefStatus {
  readonly refs: Refs;
  /** The branches that a run set and people have since committed to. */
  readonly editedBranches: ReadonlySet<string>;
}
