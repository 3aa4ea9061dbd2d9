import type { Config } from "../../core/config/config.js";
import { refuse } from "../../core/refusal.js";
import { shapeOf } from "../../core/shapes/index.js";
import { requireUnclaimed } from "../../core/state/claimed-refs.js";
import { listSupersededTips } from "../../core/state/proposals.js";
import { readStateRecord } from "../../core/state/read-state.js";
import { usualName, withUsualNames } from "../../core/state/server-refs.js";
import { lastRunOf, squashedTips, STATE_REF } from "../../core/state/state.js";
import { pathWarning, warning, type Warning, type WithWarnings } from "../../core/warning.js";
import { MergeReposError } from "../../lib/errors.js";
import { branchesWith, containsCommit, withAncestry } from "../../lib/git/history/contains.js";
import { logCommits } from "../../lib/git/history/log-commits.js";
import { asIfMerged, mergeCommits } from "../../lib/git/history/merge-commits.js";
import { unreachableCommits } from "../../lib/git/history/revisions.js";
import { placeTree, writeGeneratedCommit } from "../../lib/git/history/write-commits.js";
import { changedPaths } from "../../lib/git/objects/diff-trees.js";
import { HEADS, type Refs } from "../../lib/git/refs/refs.js";
import type { Git } from "../../lib/git/run/git.js";
import { formatList, quote } from "../../lib/text/display.js";
import { isValidRef } from "../../lib/text/ref-name.js";
import { changedOnBranch, findStrays } from "../landing/find-landing.js";
import { declareLanded } from "../landing/marker-files.js";
import { recordLanding } from "../landing/record-landing.js";
import type { PullRequest } from "../remote/push-plan.js";
import { findLandedRun } from "./find-landed-run.js";
import { findPublishedState, type OpenProposal, type PublishedState } from "./published-state.js";
import { catchUpSubject, redoIfOvertaken } from "./redo-proposal.js";

export interface StartedPullRequest extends PullRequest, WithWarnings {
  /** The state that the run goes on from, and the tip that goes with it if the run adds nothing. */
  readonly stateId: string | undefined;
  readonly tip: string | undefined;
  /** Whether the run builds on commits that the default branch lacks. */
  readonly isOpen: boolean;
  /** The tip of the default branch, if the run builds on that. */
  readonly onto: string | undefined;
}

/**
 * Moves a mirror's default branch and state to where a pull request has got to, so that an ordinary update extends it.
 * `serverRefs` are the refs that the mirror was made from.
 */
export async function startPullRequest(
  git: Git,
  serverRefs: Refs,
  config: Config,
  branch: string,
): Promise<StartedPullRequest> {
  const refs = withUsualNames(serverRefs);
  const head = refs.get(HEADS + config.defaultBranch);
  const { id: mergedState, proposal, ...published } = await findStart(git, refs, config, branch);
  const warnings = [...published.warnings];
  let stateId = proposal?.stateId ?? mergedState;
  const state = stateId ? await readStateRecord(git, stateId) : undefined;

  requireUnclaimed(branch, state);
  if (!head && mergedState && proposal) await refuseRenamedBranch(git, refs, mergedState, proposal, config);

  // A branch that is left over from a pull request that has ended is not built on.
  const onServer = refs.get(HEADS + branch);
  const dropped = state?.runs.flatMap((run) => (run.dropped ? run.tip : [])) ?? [];
  const ended = [...(head ? [head] : []), ...squashedTips(state)];
  let [tip] = await unreachableCommits(git, onServer ? [onServer] : [], ended);
  const isDropped = tip !== undefined && !proposal && dropped.includes(tip);
  const isOvertaken = tip !== undefined && !isDropped && (await hasSupersededRun(git, refs, { tip, branch, ended }));
  if (isDropped || isOvertaken) tip = undefined;
  if (isOvertaken) {
    const message = `Another update reached ${config.defaultBranch} before the one on ${quote(branch)}, which is dropped so that no commit is imported twice.`;
    warnings.push(warning("branch-superseded", message));
  }
  if (tip && head && !proposal) await requireNoLeftOut(git, { tip, head, branch }, squashedTips(state));
  if (proposal && (!tip || (await containsCommit(git, proposal.tip, tip)))) {
    tip = proposal.tip;
    if (onServer !== tip && proposal.branch === branch) warnings.push(warnOfRestoring(proposal, onServer, config));
  } else if (proposal && tip && !(await containsCommit(git, tip, proposal.tip))) {
    const landed = await findLandedRun(git, tip, proposal.states, undefined, config);
    if (landed?.upTo.id !== proposal.stateId) refuseRewrittenBranch(branch);
    const names = { from: "The pull request", onto: branch };
    const recorded = await recordLanding(git, proposal.stateId, landed, config, names);
    stateId = recorded.id;
    warnings.push(...recorded.warnings);
  }
  // The default branch was renamed. The update says so, if it finds none.
  if (!head && mergedState) tip = undefined;

  let [start, onto] = [tip ?? head, head];
  if (tip && head && !(await containsCommit(git, tip, head))) {
    const merged = await mergeDefaultBranch(git, { tip, head, branch, squashed: proposal?.landed?.tip }, config);
    if (typeof merged === "string") start = merged;
    else {
      onto = undefined;
      const problem = `${config.defaultBranch} cannot be merged into ${quote(branch)} automatically, because of conflicts in ${formatList(merged, 20)}.`;
      if (state && !proposal && !(await containsCommit(git, tip, lastRunOf(state).tip)))
        refuse(`${problem} Merge it by hand, delete that branch, or name another one with --branch.`);
      warnings.push(warning("branch-behind", `${problem} If the pull request shows a conflict, merge it by hand.`));
    }
  }
  const input = [
    ...(start ? [`update ${HEADS}${config.defaultBranch} ${start}`] : []),
    ...(stateId ? [`update ${STATE_REF} ${stateId}`] : []),
  ];
  await git.run(["update-ref", "--stdin"], { input });
  // After a squash of an earlier tip, only that merge keeps the forge's own from undoing the later commits.
  const idleTip = proposal?.landed ? start : proposal ? tip : head;
  const isSuperseded = isDropped || isOvertaken;
  return { branch, mergedState, isSuperseded, stateId, tip: idleTip, isOpen: tip !== undefined, onto, warnings };
}

/** The server's state, less the runs of an open pull request that must be made again. */
async function findStart(git: Git, refs: Refs, config: Config, branch: string): Promise<PublishedState> {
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

/** The run would bring the commits of a squashed pull request a second time if it built on them. */
async function requireNoLeftOut(
  git: Git,
  { tip, head, branch }: { tip: string; head: string; branch: string },
  squashed: readonly string[],
): Promise<void> {
  const leftOut = await withAncestry(git, (contains) =>
    squashed.filter((id) => contains(tip, id) && !contains(head, id)),
  );
  if (leftOut.length === 0) return;
  const subjects = formatList((await logCommits(git, tip, [head, ...leftOut])).map(({ subject }) => subject));
  refuse(
    `The pull request from ${quote(branch)} was squashed or rebased, but that branch has commits whose changes did not land with it: ${subjects}. Cherry-pick those that you want, and then delete or rename the branch.`,
  );
}

export function requireBranchName(branch: string, { defaultBranch }: Config): void {
  const ref = HEADS + branch;
  const problems: [boolean, string][] = [
    [!isValidRef(ref) || /^(-|refs\/|HEAD$)/.test(branch), "is not a branch's name, such as monorepo-sync"],
    [branch === defaultBranch, "is the default branch. To push to that, leave --branch out"],
    [usualName(ref) !== ref || branch === "merge-repos", "is a name that merge-repos needs for itself. Choose another"],
  ];
  const problem = problems.find(([isFound]) => isFound)?.[1];
  if (problem) throw new MergeReposError("usage", `--branch: ${quote(branch)} ${problem}.`);
}

/**
 * Brings people's newer work into the branch, so that the run sees their changes to the sources' folders. Returns the merge
 * commit, or the files that are in the way.
 */
async function mergeDefaultBranch(
  git: Git,
  { tip, head, branch, squashed }: { tip: string; head: string; branch: string; squashed: string | undefined },
  config: Config,
): Promise<string | string[]> {
  const [theirs = head] = await asIfMerged(git, [head], squashed ? [squashed] : []);
  const { tree, conflicts, isClean } = await mergeCommits(git, tip, theirs);
  if (!isClean) return [...conflicts];
  // Git may take a file of another source for a renamed one, and write into it.
  const changed = new Set(await changedOnBranch(git, theirs, tip));
  const strays = (await changedPaths(git, head, tree)).filter((path) => !changed.has(path));
  if (strays.length > 0) return strays;
  return writeGeneratedCommit(git, {
    parents: [tip, head],
    changes: [placeTree("", tree, git.format)],
    message: `${catchUpSubject(config, branch)}\n`,
    committer: config.committer,
  });
}

/** Whether the pull request's branch holds a run that must not be merged. It refuses if people have built on that. */
async function hasSupersededRun(
  git: Git,
  refs: Refs,
  { tip, branch, ended }: { tip: string; branch: string; ended: readonly string[] },
): Promise<boolean> {
  for (const superseded of await unreachableCommits(git, await listSupersededTips(git, refs), ended)) {
    if (superseded === tip) return true;
    if (await containsCommit(git, tip, superseded))
      refuse(
        `Another update reached the default branch before the one on ${quote(branch)}, so merging that branch would import commits twice. Cherry-pick the commits that were added to it by hand, and delete it.`,
      );
  }
  return false;
}

async function refuseRenamedBranch(
  git: Git,
  refs: Refs,
  mergedState: string,
  { branch }: OpenProposal,
  { defaultBranch }: Config,
): Promise<never> {
  const { tip } = lastRunOf(await readStateRecord(git, mergedState));
  const candidates = (await branchesWith(git, refs, tip)).filter((name) => name !== branch);
  const choose =
    candidates.length > 0 ? ` If it was renamed, set "defaultBranch" to one of: ${formatList(candidates)}.` : "";
  refuse(`The remote has no branch ${quote(defaultBranch)}.${choose} If it was deleted, restore it with "git push".`);
}

function warnOfRestoring(
  { branch, tip, wasCutShort }: OpenProposal,
  onServer: string | undefined,
  { defaultBranch }: Config,
): Warning {
  if (onServer)
    return warning(
      "branch-restored",
      `${quote(branch)} was reset, and is moved forward again, as its update has not reached ${defaultBranch}. To undo a commit, revert it.`,
    );
  if (wasCutShort)
    return warning("branch-restored", `The last push to ${quote(branch)} was interrupted, so it is pushed again.`);
  return warning(
    "branch-restored",
    `${quote(branch)} was deleted, and nothing on ${defaultBranch} says that it has landed, so it is pushed again. If a squash did bring it, do not merge it again, as that would undo any edits in review. Run this on ${defaultBranch} instead, or in a pull request: ${declareLanded(tip)}`,
  );
}

function refuseRewrittenBranch(branch: string): never {
  refuse(
    `${quote(branch)} no longer has the update that waits for its pull request, and has other commits instead. Rename or delete that branch, and the next run pushes the update again.`,
  );
}
