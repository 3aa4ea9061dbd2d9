import type { Config } from "../../core/config/config.js";
import { refuse } from "../../core/refusal.js";
import { listSupersededTips } from "../../core/state/proposals.js";
import { squashedTips, type State } from "../../core/state/state.js";
import { warning, type WithWarnings } from "../../core/warning.js";
import { containsCommit, withAncestry } from "../../lib/git/history/contains.js";
import { logCommits } from "../../lib/git/history/log-commits.js";
import { unreachableCommits } from "../../lib/git/history/revisions.js";
import { HEADS, type Refs } from "../../lib/git/refs/refs.js";
import type { Git } from "../../lib/git/run/git.js";
import { formatList, quote } from "../../lib/text/display.js";
import type { PullRequest } from "../remote/push-plan.js";

export interface JudgedBranch extends WithWarnings, Pick<PullRequest, "isSuperseded"> {
  /** Undefined if the branch has nothing to build on. */
  readonly tip: string | undefined;
}

/** Says whether a run builds on what the pull request's branch has. It does not on what is left over from one that has ended. */
export async function judgeBranch(
  git: Git,
  refs: Refs,
  { defaultBranch }: Config,
  { branch, state, isOpen }: { branch: string; state: State | undefined; isOpen: boolean },
): Promise<JudgedBranch> {
  const [head, onServer] = [refs.get(HEADS + defaultBranch), refs.get(HEADS + branch)];
  const ended = [...(head ? [head] : []), ...squashedTips(state)];
  const [tip] = await unreachableCommits(git, onServer ? [onServer] : [], ended);
  if (!tip) return { tip, isSuperseded: false, warnings: [] };
  if (!isOpen && state?.runs.some((run) => run.dropped && run.tip === tip))
    return { tip: undefined, isSuperseded: true, warnings: [] };
  if (await hasSupersededRun(git, refs, { tip, branch, ended })) {
    const message = `Another update reached ${defaultBranch} before the one on ${quote(branch)}, which is dropped so that no commit is imported twice.`;
    return { tip: undefined, isSuperseded: true, warnings: [warning("branch-superseded", message)] };
  }
  if (head && !isOpen) await requireNoLeftOut(git, { tip, head, branch }, squashedTips(state));
  return { tip, isSuperseded: false, warnings: [] };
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
