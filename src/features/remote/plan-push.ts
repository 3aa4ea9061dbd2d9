import { besideName, claimedRefs, conflictBranch, requireUnclaimed } from "../../core/state/claimed-refs.js";
import { asDelivered } from "../../core/state/format-one.js";
import { judgeRef } from "../../core/state/judge-ref.js";
import { lastRunOf, squashedTips, STATE_REF } from "../../core/state/state.js";
import { warning } from "../../core/warning.js";
import { MergeReposError } from "../../lib/errors.js";
import type { Contains } from "../../lib/git/history/contains.js";
import { HEADS, NOTES, type Refs, refsUnder, REPLACE, TAGS } from "../../lib/git/refs/refs.js";
import { mustGet } from "../../lib/maps.js";
import { formatList, quote, shellWord, shortHash } from "../../lib/text/display.js";
import { shortRef } from "../../lib/text/ref-name.js";
import { refPlanner, type Verdict } from "./plan-ref.js";
import { keepPending, planStates } from "./plan-states.js";
import type { PushFacts } from "./push-facts.js";
import type { PushPlan, RefPush } from "./push-plan.js";

/** Decides which refs to create, move and delete on a server. It throws if the default branch or the state would need force. */
export function planPush(facts: PushFacts, contains: Contains): PushPlan {
  const { refs, stored, defaultBranch, remoteRefs, remoteStateId, remoteState, withheld, pullRequest } = facts;
  const [defaultRef, headRef] = [HEADS + defaultBranch, HEADS + (pullRequest?.branch ?? defaultBranch)];
  if (pullRequest) requireUnclaimed(pullRequest.branch, stored.state);
  const tip = requireLastRun(facts, contains);
  if (!pullRequest && remoteState?.defaultBranch === defaultBranch && !remoteRefs.has(defaultRef))
    refuseToRestore(defaultBranch, remoteRefs);
  const [claims, delivered] = [stored.claims, claimedRefs(asDelivered(remoteState))];
  const planRef = refPlanner(facts, contains);
  const { finished, deletions } = findFinishedConflicts(facts, contains);
  const states = planStates(facts, contains);

  // A pull request's branch was the start of the run, unless all that it had is on the default branch by now.
  const isThere = remoteRefs.get(headRef) === tip || contains(remoteRefs.get(defaultRef), tip);
  if (!isThere && !pullRequest && remoteRefs.has(defaultRef) && planRef(defaultRef, tip) === "blocked")
    refuseToForce(defaultBranch, remoteRefs.has(STATE_REF));

  const others: RefPush[] = [];
  const blocked: string[] = [];
  const add = (ref: string, id: string, verdict: Verdict): void => {
    if (verdict === "blocked") blocked.push(ref);
    else if (verdict === "push") others.push({ ref, id });
  };
  for (const [ref, id] of refsUnder(refs, HEADS, NOTES, TAGS, REPLACE)) {
    if (ref === defaultRef || ref === headRef || finished.has(ref) || withheld.has(ref)) continue;
    const verdict = planRef(ref, id);
    add(ref, id, verdict);
    // People got to this branch after the update. The state will say that its new commits are there, so they must be.
    const isOwed =
      verdict === "blocked" && ref.startsWith(HEADS) && claims.get(ref) === id && delivered.get(ref) !== id;
    if (isOwed && !refs.has(besideName(ref))) add(besideName(ref), id, planRef(besideName(ref), id, ref));
  }
  // A conflict that is raised again needs its branch, even if people have deleted that.
  for (const { name, conflicts } of stored.id === remoteStateId ? [] : stored.state.sources) {
    const [ref, id] = [conflictBranch(name), conflicts.at(-1)?.tip];
    if (id && !remoteRefs.has(ref) && !others.some((push) => push.ref === ref)) add(ref, id, "push");
  }

  // A blocked branch has its commits beside it. Any other ref that a run set would be missing for good.
  const isIncomplete = blocked.some(
    (ref) => !ref.startsWith(HEADS) && stored.usesName(ref, mustGet(refs, ref)) && delivered.get(ref) !== refs.get(ref),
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
function requireLastRun({ head, stored, defaultBranch }: PushFacts, contains: Contains): string {
  if (!head)
    throw new MergeReposError(
      "push",
      `The output has no ${HEADS}${defaultBranch}. Set "defaultBranch" to its default branch.`,
    );
  const { tip } = stored.lastRun;
  if (contains(head, tip)) return head;
  throw new MergeReposError(
    "push",
    `The output's ${defaultBranch} lacks ${shortHash(tip)}, which was its tip after the last run. "git pull --rebase" can cause this. Nothing was pushed. Update a fresh clone and push from there, or undo the rewrite with "git reflog".`,
  );
}

function refuseToForce(branch: string, hasState: boolean): never {
  const step = hasState
    ? 'Pull those commits with "git pull --no-rebase", update a fresh clone, or push to an empty repository.'
    : `If the repository was made with a README or a licence, its history is unrelated. To keep it, run "git pull --no-rebase --no-edit --allow-unrelated-histories <the remote's URL> ${shellWord(branch)}" in the output and push again, or run "merge-repos sync" in place of "push". Or push to an empty repository.`;
  throw new MergeReposError(
    "push",
    `The remote's ${HEADS}${branch} has commits that the output lacks, and merge-repos never force-pushes it. Nothing was pushed. ${step}`,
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
function findFinishedConflicts(
  { refs, stored, remoteRefs, remoteState }: PushFacts,
  contains: Contains,
): { finished: Set<string>; deletions: string[] } {
  const remoteClaims = claimedRefs(remoteState);
  const isDone = (ref: string, id: string | undefined): boolean =>
    !id || judgeRef({ id, claimed: [remoteClaims.get(ref)], keptBy: [stored.lastRun.tip] }, contains) !== "peoples";
  const finished = stored.state.sources
    .flatMap(({ name, conflicts }) => (conflicts.length > 0 ? [] : conflictBranch(name)))
    .filter((ref) => isDone(ref, refs.get(ref)));
  const deletions = finished.filter((ref) => remoteRefs.has(ref) && isDone(ref, remoteRefs.get(ref)));
  return { finished: new Set(finished), deletions };
}
