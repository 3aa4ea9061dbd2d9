import type { Config } from "../../core/config/config.js";
import { refuse } from "../../core/refusal.js";
import { requireUnclaimed } from "../../core/state/claimed-refs.js";
import { readStateRecord } from "../../core/state/read-state.js";
import { usualName, withUsualNames } from "../../core/state/server-refs.js";
import { lastRunOf, STATE_REF } from "../../core/state/state.js";
import { warning, type Warning, type WithWarnings } from "../../core/warning.js";
import { MergeReposError } from "../../lib/errors.js";
import { branchesWith, containsCommit } from "../../lib/git/history/contains.js";
import { asIfMerged, mergeCommits } from "../../lib/git/history/merge-commits.js";
import { placeTree, writeGeneratedCommit } from "../../lib/git/history/write-commits.js";
import { changedPaths } from "../../lib/git/objects/diff-trees.js";
import { HEADS, type Refs } from "../../lib/git/refs/refs.js";
import type { Git } from "../../lib/git/run/git.js";
import { formatList, quote } from "../../lib/text/display.js";
import { isValidRef } from "../../lib/text/ref-name.js";
import { changedOnBranch } from "../landing/find-landing.js";
import { declareLanded } from "../landing/marker-files.js";
import type { PullRequest } from "../remote/push-plan.js";
import { findStart } from "./find-start.js";
import { judgeBranch } from "./judge-branch.js";
import type { OpenProposal } from "./published-state.js";
import { catchUpSubject } from "./redo-proposal.js";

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
  const stateId = proposal?.stateId ?? mergedState;
  const state = stateId ? await readStateRecord(git, stateId) : undefined;

  requireUnclaimed(branch, state);
  if (!head && mergedState && proposal) await refuseRenamedBranch(git, refs, mergedState, proposal, config);

  const judged = await judgeBranch(git, refs, config, { branch, state, isOpen: proposal !== undefined });
  const [onServer, { isSuperseded }] = [refs.get(HEADS + branch), judged];
  let { tip } = judged;
  warnings.push(...judged.warnings);
  if (proposal && (!tip || (await containsCommit(git, proposal.tip, tip)))) {
    tip = proposal.tip;
    if (onServer !== tip && proposal.branch === branch) warnings.push(warnOfRestoring(proposal, onServer, config));
  } else if (proposal && !(await containsCommit(git, tip, proposal.tip))) refuseRewrittenBranch(branch);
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
  return { branch, mergedState, isSuperseded, stateId, tip: idleTip, isOpen: tip !== undefined, onto, warnings };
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
