import type { Config } from "../../core/config/config.js";
import { shapeOf } from "../../core/shapes/index.js";
import { MARKERS } from "../../core/state/markers.js";
import { lastRunOf } from "../../core/state/state.js";
import { pathWarning, warning, type Warning } from "../../core/warning.js";
import { changedPaths } from "../../lib/git/objects/diff-trees.js";
import { HEADS, type Refs } from "../../lib/git/refs/refs.js";
import type { Git } from "../../lib/git/run/git.js";
import { quote } from "../../lib/text/display.js";
import { isWithin } from "../../lib/text/paths.js";
import { changedOnBranch, findRemainingStrays } from "../landing/find-landing.js";
import { declareLanded } from "../landing/marker-files.js";
import { findPublishedState, type OpenProposal, type PublishedState, withStandIns } from "./published-state.js";
import { redoIfOvertaken } from "./redo-proposal.js";

/** The server's state, less the runs of an open pull request that must be made again. */
export async function findStart(git: Git, refs: Refs, config: Config, branch: string): Promise<PublishedState> {
  const published = await findPublishedState(git, refs, config);
  const { id: mergedState, proposal } = published;
  const head = refs.get(HEADS + config.defaultBranch);
  if (!proposal || !head) return published;
  const branchTip = refs.get(HEADS + proposal.branch);
  const redone = await redoIfOvertaken(git, { proposal, mergedState, head, branchTip }, config);
  const warnings = [...published.warnings, ...redone.warnings];
  if (!redone.id) {
    const doubts = await warnOfArrivals(git, head, proposal, branchTip !== undefined, config);
    return { ...published, warnings: [...warnings, ...doubts] };
  }
  const message = `The update is now on ${quote(branch)}. Close the pull request from ${quote(proposal.branch)}, as merging it would import commits twice.`;
  if (branchTip && proposal.branch !== branch) warnings.push(warning("branch-superseded", message));
  return { id: (await withStandIns(git, redone.id, config)).id, warnings };
}

/** Says so if the default branch has something of a pull request that has not landed by any sign. Only people know why. */
async function warnOfArrivals(
  git: Git,
  head: string,
  { branch, tip, states, landed }: OpenProposal,
  isOnServer: boolean,
  { defaultBranch, history }: Config,
): Promise<Warning[]> {
  const onHead = new Set(landed ? [] : await changedOnBranch(git, tip, head));
  if (onHead.size === 0) return [];
  const from = `The pull request from ${quote(branch)}`;
  const strays = pathWarning(
    "stray-files",
    shapeOf(history).rewritesCommits ? [] : await findRemainingStrays(git, head, tip),
    (list) =>
      `${from} was rebased, which has put the sources' files at the root of ${defaultBranch}, and not in their folders: ${list}. Revert those commits, and land the pull request by a merge or a squash.`,
  );
  // A branch that was deleted gets this question when it is pushed again.
  if (strays.length > 0 || !isOnServer) return strays;

  // People often edit the files of a waiting pull request. One with markers is in doubt only if they have its very version.
  const hasMarkers = states.some(({ state }) => lastRunOf(state).marker);
  const differing = new Set(hasMarkers ? await changedPaths(git, head, tip) : []);
  const changed = await changedOnBranch(git, head, tip);
  return pathWarning(
    "branch-overlaps",
    changed.filter((path) => onHead.has(path) && !differing.has(path) && !isWithin(path, MARKERS)),
    (list) =>
      `${from} counts as open, but ${defaultBranch} has changed some of its files too: ${list}. If that was a squash of it, do not merge it again, as that would undo any edits in review. Only then, run this on ${defaultBranch}, or in a pull request: ${declareLanded(tip)}`,
  );
}
