import type { Config } from "../../core/config/config.js";
import { shapeOf } from "../../core/shapes/index.js";
import { pathWarning } from "../../core/warning.js";
import { HEADS, type Refs } from "../../lib/git/refs/refs.js";
import type { Git } from "../../lib/git/run/git.js";
import { quote } from "../../lib/text/display.js";
import { changedOnBranch, findStrays } from "../landing/find-landing.js";
import { findPublishedState, type PublishedState } from "./published-state.js";
import { redoIfOvertaken } from "./redo-proposal.js";

/** The server's state, less the runs of an open pull request that must be made again. */
export async function findStart(git: Git, refs: Refs, config: Config, branch: string): Promise<PublishedState> {
  const published = await findPublishedState(git, refs, config);
  const { id: mergedState, proposal } = published;
  const [head, branchTip] = [refs.get(HEADS + config.defaultBranch), refs.get(HEADS + proposal?.branch)];
  // A pull request from another branch would stay open beside the new one.
  if (!proposal || !head || (branchTip && proposal.branch !== branch)) return published;
  const { id, warnings } = await redoIfOvertaken(git, { proposal, mergedState, head, branchTip }, config);
  if (id) return { id, warnings };

  const copied = shapeOf(config.history).rewritesCommits ? [] : await findStrays(git, head, proposal.tip);
  const stillThere = new Set(copied.length > 0 ? await changedOnBranch(git, proposal.tip, head) : []);
  const describe = (list: string): string =>
    `The pull request from ${quote(proposal.branch)} was rebased, which has put the sources' files at the root of ${config.defaultBranch}, and not in their folders: ${list}. Revert those commits, and land the pull request by a merge or a squash.`;
  const strays = copied.filter((path) => stillThere.has(path));
  return { ...published, warnings: [...warnings, ...pathWarning("stray-files", strays, describe)] };
}
