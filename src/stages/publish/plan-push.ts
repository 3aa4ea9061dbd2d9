import { MergeReposError } from "../../errors.js";
import { containsCommit, HEADS, NOTES, type Refs, refsUnder, REPLACE, TAGS } from "../../git/refs.js";
import type { MergedOutput } from "../../model/output.js";
import type { PushPlan, RefPush } from "../../model/push.js";
import { besideName, claimedRefs, conflictBranch, deliveredRefs } from "../../state/claimed-refs.js";
import { readStateRecord } from "../../state/read-state.js";
import { lastRunOf, type State, STATE_REF } from "../../state/state.js";
import { formatList, quote, shortHash } from "../../text/display.js";
import { shortRef } from "../../text/ref-name.js";
import { createJudge, type Verdict } from "./judge-ref.js";

/** Decides which refs to create, move and delete on a server. It throws if the default branch or the state would need force. */
export async function planPush(output: MergedOutput, defaultBranch: string, remoteRefs: Refs): Promise<PushPlan> {
  const { git, stored } = output;
  const defaultRef = HEADS + defaultBranch;
  const head = await requireLastRun(output, defaultBranch);
  const remoteStateId = remoteRefs.get(STATE_REF);
  const remoteState =
    remoteStateId && (await containsCommit(git, stored.id, remoteStateId))
      ? await readStateRecord(git, remoteStateId)
      : undefined;
  if (remoteState?.defaultBranch === defaultBranch && !remoteRefs.has(defaultRef))
    refuseToRestore(defaultBranch, remoteRefs);
  const [claims, delivered] = [claimedRefs(stored.state), deliveredRefs(remoteState)];
  const judge = createJudge(output, remoteRefs, remoteState);
  const { finished, deletions } = await findFinishedConflicts(output, remoteRefs, remoteState);

  const pushes: RefPush[] = [];
  const blocked: string[] = [];
  const add = (ref: string, id: string, verdict: Verdict): void => {
    if (verdict === "blocked") blocked.push(ref);
    else if (verdict !== "skip")
      pushes.push({ ref, id, replaces: verdict === "force" ? remoteRefs.get(ref) : undefined });
  };

  // A forge takes the first branch that it gets for the default one.
  const isFirstPush = !remoteRefs.has(defaultRef);
  if (isFirstPush) add(defaultRef, head, "push");
  const others = [...refsUnder(output.refs, HEADS, NOTES, TAGS, REPLACE)].filter(
    ([ref]) => ref !== defaultRef && !finished.has(ref),
  );
  for (const [ref, id] of others) {
    const verdict = await judge(ref, id);
    add(ref, id, verdict);
    // People got to this branch after the update. The state will say that its new commits are there, so they must be.
    const isOwed =
      verdict === "blocked" && ref.startsWith(HEADS) && claims.get(ref) === id && delivered.get(ref) !== id;
    if (isOwed && !output.refs.has(besideName(ref))) add(besideName(ref), id, await judge(besideName(ref), id, ref));
  }
  // A conflict that is raised again needs its branch, even if people have deleted that.
  for (const { name, conflicts } of stored.id === remoteStateId ? [] : stored.state.sources) {
    const [ref, tip] = [conflictBranch(name), conflicts.at(-1)?.tip];
    if (tip && !remoteRefs.has(ref) && !pushes.some((push) => push.ref === ref)) add(ref, tip, "push");
  }
  // The state goes last, so that a push which is cut short leaves no state that names refs which the server lacks.
  const last = new Map(isFirstPush ? [] : [[defaultRef, head]]).set(STATE_REF, stored.id);
  for (const [ref, id] of last) {
    const verdict = await judge(ref, id);
    add(ref, id, verdict);
    if (verdict !== "blocked") continue;
    throw new MergeReposError(
      "push",
      `The remote's ${ref} has commits that the output lacks, and it is never forced. Nothing was pushed. Pull those commits with "git pull --no-rebase", update a fresh clone, or push to an empty repository.`,
    );
  }
  return { pushes, deletions, blocked };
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
    `The output's ${defaultBranch} lacks ${shortHash(tip)}, where the last run left it, as it would after "git pull --rebase". Nothing was pushed. Update a fresh clone and push from there, or undo the rewrite with "git reflog".`,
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
): Promise<{ finished: Set<string>; deletions: RefPush[] }> {
  const remoteClaims = claimedRefs(remoteState);
  const finished = new Set<string>();
  const deletions: RefPush[] = [];
  for (const ref of state.sources.flatMap(({ name, conflicts }) =>
    conflicts.length > 0 ? [] : conflictBranch(name),
  )) {
    const isDone = async (id: string): Promise<boolean> =>
      id === remoteClaims.get(ref) || containsCommit(git, lastRunOf(state).tip, id);
    const [ours, theirs] = [refs.get(ref), remoteRefs.get(ref)];
    if (ours && !(await isDone(ours))) continue;
    finished.add(ref);
    if (theirs && (await isDone(theirs))) deletions.push({ ref, id: undefined, replaces: theirs });
  }
  return { finished, deletions };
}
