import type { Remote } from "../../lib/git/network/remote.js";
import type { Refs } from "../../lib/git/refs/refs.js";
import type { Repository } from "../../lib/git/run/repositories.js";
import type { StateIndex } from "../state/state-index.js";
import type { WithWarnings } from "../warning.js";

/** An output that already exists: a run's result, a clone of one, or someone's own repository. */
export interface OpenedOutput extends Repository, WithWarnings {
  /** The refs as the repository stores them. */
  readonly ownRefs: Refs;
  /** The monorepo's refs. In a clone, they are its own and its origin's taken together, and all their objects are here. */
  readonly refs: Refs;
  /** The tip of the default branch. */
  readonly head: string | undefined;
  /** Undefined if merge-repos has never written to it. */
  readonly stored: StateIndex | undefined;
  /** Undefined if it is no clone, or if origin cannot be reached. */
  readonly origin: { readonly remote: Remote; readonly refs: Refs } | undefined;
  readonly isOffline: boolean;
  /** An open pull request of `sync --branch`. */
  readonly pullRequest?: { readonly branch: string; readonly tip: string };
}

/** An output that holds a finished merge. */
export interface MergedOutput extends OpenedOutput {
  readonly stored: StateIndex;
}

/** The output's refs, and what has happened to them since the last run. */
export interface RefStatus extends Partial<WithWarnings> {
  readonly refs: Refs;
  /** Those of the commits that runs set branches to which no branch or tag reaches any more. */
  readonly unreachable: ReadonlySet<string>;
  /** As `<source> <commit>`, the tips of the branches that are deleted on either side, and that their source has merged. */
  readonly mergedInSource?: ReadonlySet<string>;
  /** The branches that a run moved without that ever reaching this repository. */
  readonly undelivered: ReadonlySet<string>;
  /** The commits that nothing new may descend from: those that were left out of the default branch, and their descendants. */
  readonly outdated?: ReadonlySet<string>;
  /** The branches that are at such a commit, and that this run makes again. */
  readonly toRebuild?: ReadonlySet<string>;
  /** The commits off the default branch that repeat changes which it has, through a left-out commit or a bridge. */
  readonly repeating?: ReadonlySet<string>;
  /** The sources that the state lacks although their folders exist, so that their refs may exist too. */
  readonly unrecorded?: ReadonlySet<string>;
}

export function isMerged(output: OpenedOutput | undefined): output is MergedOutput {
  return output?.stored !== undefined;
}
