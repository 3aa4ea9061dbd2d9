import type { WithWarnings } from "../../core/warning.js";
import type { Remote } from "../../lib/git/network/remote.js";
import type { Refs } from "../../lib/git/refs/refs.js";

/** The server that a push goes to. */
export interface OpenedRemote {
  /** Pushes go here. It may be a remote's name, so that git updates the remote-tracking refs. */
  readonly remote: Remote;
  /** The same server for listing and fetching, which by a remote's name would go to its fetch URL. */
  readonly reader: Remote;
  /** The same server, named in a way that git-lfs understands. */
  readonly lfsRemote: Remote;
  /** Its refs when the push was planned, by the names that they have there. */
  readonly refs: Refs;
}

export interface RefPush {
  readonly ref: string;
  /** Undefined deletes the ref. */
  readonly id: string | undefined;
}

/** What a push sends, in this order. docs/state.md says why any beginning of it leaves the server in good order. */
export interface PushPlan extends WithWarnings {
  /** The state under a name that claims nothing. It is sent only if the rest cannot go in one atomic push. */
  readonly pending: RefPush | undefined;
  /** The default branch, or the branch of a pull request. */
  readonly head: RefPush | undefined;
  readonly others: readonly RefPush[];
  /** Branches that have done their job, as a resolved conflict's has. They go before the state, which forgets them. */
  readonly deletions: readonly string[];
  readonly states: readonly RefPush[];
  /** The refs of merge-repos' own that are of no use after this push. */
  readonly obsolete: readonly string[];
  /** The refs at which the server has work that a push would overwrite. */
  readonly blocked: readonly string[];
  /** The tips that the new state names, and those that the server's state did, whose LFS objects are there. */
  readonly claimedTips: readonly string[];
  readonly deliveredTips: readonly string[];
}

/** Where a run goes in place of the default branch. */
export interface PullRequest {
  readonly branch: string;
  /** The newest state whose commits the default branch has. */
  readonly mergedState: string | undefined;
  /** The branch has only an update that must not be merged: another one overtook it, or it was given up. */
  readonly isSuperseded: boolean;
}

export interface PushLimits {
  /** The most refs to send in one push. By default the first has 1,000, and later ones more. A server that takes fewer gets fewer. */
  maxRefs?: number;
  /** The most bytes of history to send in one push. The default is 1 GiB. A server that takes less gets less. */
  maxSize?: number;
}
