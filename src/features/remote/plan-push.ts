import type { Config } from "../../core/config/config.js";
import type { MergedOutput } from "../../core/model/output.js";
import {
  besideName,
  claimedRefs,
  conflictBranch,
  deliveredRefs,
  requireUnclaimed,
} from "../../core/state/claimed-refs.js";
import { withUsualNames } from "../../core/state/server-refs.js";
import { lastRunOf, squashedTips, type State } from "../../core/state/state.js";
import { warning } from "../../core/warning.js";
import { MergeReposError } from "../../lib/errors.js";
import { formatOf } from "../../lib/git/format/object-id.js";
import { containsCommit, HEADS, NOTES, type Refs, refsUnder, REPLACE, TAGS } from "../../lib/git/refs/refs.js";
import { formatList, quote, shortHash } from "../../lib/text/display.js";
import { shortRef } from "../../lib/text/ref-name.js";
import { createJudge, type Verdict } from "./judge-ref.js";
import { findWithheldRefs, listPeoplesRefs } from "./peoples-refs.js";
import { findDeliveredState, keepPending, planStates } from "./plan-states.js";
import { hashFunctionError } from "./push-failure.js";
import type { OpenedRemote, PullRequest, PushPlan, RefPush } from "./push-plan.js";

/** Decides which refs to create, move and delete on a server. It throws if the default branch or the state would need force. */
export async function planPush(
  output: MergedOutput,
  server: OpenedRemote,
  config: Config,
  pullRequest?: PullRequest,
): Promise<PushPlan> {
  const { git, stored } = output;
  const { defaultBranch } = config;
  const [anyId] = server.refs.values();
  if (anyId && formatOf(anyId) !== git.format) throw hashFunctionError(git.format);
  const remoteRefs = withUsualNames(server.refs);
  const [defaultRef, headRef] = [HEADS + defaultBranch, HEADS + (pullRequest?.branch ?? defaultBranch)];
  if (pullRequest) requireUnclaimed(pullRequest.branch, stored.state);
  const tip = await requireLastRun(output, defaultBranch);
  const { id: remoteStateId, state: remoteState } = (await findDeliveredState(output, remoteRefs)) ?? {};
  if (!pullRequest && remoteState?.defaultBranch === defaultBranch && !remoteRefs.has(defaultRef))
    refuseToRestore(defaultBranch, remoteRefs);
  const [claims, delivered] = [claimedRefs(stored.state), deliveredRefs(remoteState)];
  const judge = createJudge(output, remoteRefs, remoteState);
  const { finished, deletions } = await findFinishedConflicts(output, remoteRefs, remoteState);
  const withheld = await findWithheldRefs(output, server);
  const states = await planStates(output, remoteRefs, config, pullRequest);

  // A pull request's branch was the start of the run, unless all that it had is on the default branch by now.
  const isThere = remoteRefs.get(headRef) === tip || (await containsCommit(git, remoteRefs.get(defaultRef), tip));
  if (!isThere && !pullRequest && remoteRefs.has(defaultRef) && (await judge(defaultRef, tip)) === "blocked")
    refuseToForce(defaultRef);

  const others: RefPush[] = [];
  const blocked: string[] = [];
  const add = (ref: string, id: string, verdict: Verdict): void => {
    if (verdict === "blocked") blocked.push(ref);
    else if (verdict === "push") others.push({ ref, id });
  };
  for (const [ref, id] of refsUnder(output.refs, HEADS, NOTES, TAGS, REPLACE)) {
    if (ref === defaultRef || ref === headRef || finished.has(ref) || withheld.has(ref)) continue;
    const verdict = await judge(ref, id);
    add(ref, id, verdict);
    // People got to this branch after the update. The state will say that its new commits are there, so they must be.
    const isOwed =
      verdict === "blocked" && ref.startsWith(HEADS) && claims.get(ref) === id && delivered.get(ref) !== id;
    if (isOwed && !output.refs.has(besideName(ref))) add(besideName(ref), id, await judge(besideName(ref), id, ref));
  }
  // A conflict that is raised again needs its branch, even if people have deleted that.
  for (const { name, conflicts } of stored.id === remoteStateId ? [] : stored.state.sources) {
    const [ref, id] = [conflictBranch(name), conflicts.at(-1)?.tip];
    if (id && !remoteRefs.has(ref) && !others.some((push) => push.ref === ref)) add(ref, id, "push");
  }

  // A blocked branch has its commits beside it. Any other ref that a run set would be missing for good.
  const peoples = new Set(blocked.length > 0 ? listPeoplesRefs(output) : []);
  const isIncomplete = blocked.some(
    (ref) => !ref.startsWith(HEADS) && !peoples.has(ref) && delivered.get(ref) !== output.refs.get(ref),
  );

  const unsent = [...withheld]
    .filter((ref) => !finished.has(ref))
    .map((ref) => ref.replace(/^refs\/(heads|tags)\//, ""));
  const message = `These refs were not pushed, because merge-repos did not create them and they may have been deleted on the server: ${formatList(unsent, 20)}. "git push" sends them.`;
  return {
    ...(isIncomplete ? keepPending(states) : states),
    head: isThere ? undefined : { ref: headRef, id: tip },
    others,
    deletions: [...deletions, ...(isThere && pullRequest?.isSuperseded ? [headRef] : [])],
    blocked,
    claimedTips: [tip, ...[...claims].flatMap(([ref, id]) => (remoteRefs.get(ref) === id ? id : []))],
    deliveredTips: remoteState
      ? [lastRunOf(remoteState).tip, ...squashedTips(remoteState), ...claimedRefs(remoteState).values()]
      : [],
    warnings: unsent.length > 0 ? [warning("refs-withheld", message)] : [],
  };
}

/** Returns the tip of the default branch. Without the last run's commits, the state would name what the server lacks. */
async function requireLastRun({ git, head, stored }: MergedOutput, defaultBranch: string): Promise<string> {
  if (!head)
    throw new MergeReposError(
      "push",
      `The output has no ${HEADS}${defaultBranch}. Set "defaultBranch" to its default branch.`,
    );
  const { tip } = lastRunOf(stored.state);
  if (await containsCommit(git, head, tip)) return head;
  throw new MergeReposError(
    "push",
    `The output's ${defaultBranch} lacks ${shortHash(tip)}, which was its tip after the last run. "git pull --rebase" can cause this. Nothing was pushed. Update a fresh clone and push from there, or undo the rewrite with "git reflog".`,
  );
}

function refuseToForce(ref: string): never {
  throw new MergeReposError(
    "push",
    `The remote's ${ref} has commits that the output lacks, and merge-repos never force-pushes it. Nothing was pushed. Pull those commits with "git pull --no-rebase", update a fresh clone, or push to an empty repository.`,
  );
}

/** The server had the default branch and has it no longer, so people have renamed it. */
function refuseToRestore(defaultBranch: string, remoteRefs: Refs): never {
  const names = formatList([...refsUnder(remoteRefs, HEADS).keys()].map(shortRef));
  throw new MergeReposError(
    "push",
    `The remote no longer has its default branch ${quote(defaultBranch)}. Nothing was pushed. If it was renamed, set "defaultBranch" to its new name and update a fresh clone; the remote has: ${names}. If it was deleted by mistake, restore it with "git push".`,
  );
}

/** A conflict's branch has done its job once a run has gone past it. It is not pushed then, and is deleted on the server. */
async function findFinishedConflicts(
  { git, refs, stored: { state } }: MergedOutput,
  remoteRefs: Refs,
  remoteState: State | undefined,
): Promise<{ finished: Set<string>; deletions: string[] }> {
  const remoteClaims = claimedRefs(remoteState);
  const finished = new Set<string>();
  const deletions: string[] = [];
  for (const ref of state.sources.flatMap(({ name, conflicts }) =>
    conflicts.length > 0 ? [] : conflictBranch(name),
  )) {
    const isDone = async (id: string): Promise<boolean> =>
      id === remoteClaims.get(ref) || containsCommit(git, lastRunOf(state).tip, id);
    const [ours, theirs] = [refs.get(ref), remoteRefs.get(ref)];
    if (ours && !(await isDone(ours))) continue;
    finished.add(ref);
    if (theirs && (await isDone(theirs))) deletions.push(ref);
  }
  return { finished, deletions };
}
