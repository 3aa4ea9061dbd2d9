import type { Config } from "../../core/config/config.js";
import type { MergedOutput } from "../../core/model/output.js";
import { listWaitingStates, writeProposal } from "../../core/state/proposals.js";
import { readStateRecord } from "../../core/state/read-state.js";
import { PENDING, PROPOSED } from "../../core/state/server-refs.js";
import { lastRunOf, type State, STATE_REF } from "../../core/state/state.js";
import { MergeReposError } from "../../lib/errors.js";
import { existingObjects } from "../../lib/git/objects/read-objects.js";
import { containsCommit, HEADS, type Refs, refsUnder } from "../../lib/git/refs/refs.js";
import type { PullRequest, PushPlan, RefPush } from "./push-plan.js";

type PlannedStates = Pick<PushPlan, "pending" | "states" | "obsolete">;

/** The newest of the server's states whose refs have all arrived, if the output's state goes on from it. */
export async function findDeliveredState(
  { git, stored }: MergedOutput,
  remoteRefs: Refs,
): Promise<{ id: string; state: State } | undefined> {
  const serverState = remoteRefs.get(STATE_REF);
  const proposed = await listWaitingStates(git, remoteRefs, PROPOSED, serverState);
  for (const id of [...proposed.map((each) => each.id).reverse(), serverState])
    if (id && (await containsCommit(git, stored.id, id))) return { id, state: await readStateRecord(git, id) };
  return undefined;
}

/** Decides where the output's state goes. While the default branch lacks its commits, it is only proposed. */
export async function planStates(
  output: MergedOutput,
  remoteRefs: Refs,
  { defaultBranch, committer }: Config,
  pullRequest: PullRequest | undefined,
): Promise<PlannedStates> {
  const { git, stored } = output;
  const serverState = remoteRefs.get(STATE_REF);
  const isProposal =
    pullRequest && !(await containsCommit(git, remoteRefs.get(HEADS + defaultBranch), lastRunOf(stored.state).tip));
  const states: RefPush[] = [];
  let newest: string | undefined;
  if (isProposal) {
    const ref = PROPOSED + stored.id;
    const id = await writeProposal(git, stored, pullRequest.branch, committer);
    if (remoteRefs.get(ref) !== id) states.push({ ref, id: (newest = id) });
    if (pullRequest.mergedState && pullRequest.mergedState !== serverState)
      states.push({ ref: STATE_REF, id: pullRequest.mergedState });
  } else if (!(await containsCommit(git, serverState, stored.id))) {
    if (serverState && !(await containsCommit(git, stored.id, serverState))) refuseDivergedState();
    states.push({ ref: STATE_REF, id: (newest = stored.id) });
  }

  const obsolete: string[] = [];
  for (const ref of refsUnder(remoteRefs, PENDING, PROPOSED).keys()) {
    const id = ref.slice(ref.lastIndexOf("/") + 1);
    if (isProposal && ref === PROPOSED + stored.id) continue;
    if (await containsCommit(git, stored.id, id)) obsolete.push(ref);
    else if (pullRequest?.isSuperseded && !(await mayBeOpen(output, id, serverState))) obsolete.push(ref);
    else if (!newest || (await containsCommit(git, id, stored.id))) continue;
    else if (ref.startsWith(PROPOSED) && !pullRequest && (await mayBeOpen(output, id, serverState)))
      refuseBesideProposal();
    else obsolete.push(ref);
  }
  return { pending: newest ? { ref: PENDING + stored.id, id: newest } : undefined, states, obsolete };
}

/** Leaves the server as a push that was cut short would, so that the next run makes up for the refs that it lacks. */
export function keepPending({ pending }: PlannedStates): PlannedStates {
  return { pending, states: pending ? [pending] : [], obsolete: [] };
}

function refuseDivergedState(): never {
  throw new MergeReposError(
    "push",
    `The remote's ${STATE_REF} has an update that the output lacks, and merge-repos never force-pushes it. Nothing was pushed. Do not pull, as that would import commits twice. Run "merge-repos sync", update a fresh clone, or push to an empty repository.`,
  );
}

async function mayBeOpen({ git }: MergedOutput, proposed: string, serverState: string | undefined): Promise<boolean> {
  return (
    !serverState || (await existingObjects(git, [proposed])).size === 0 || containsCommit(git, proposed, serverState)
  );
}

function refuseBesideProposal(): never {
  throw new MergeReposError(
    "push",
    'The remote has an update from "merge-repos sync --branch" that the output lacks, so this one would import commits twice. Nothing was pushed. Use "merge-repos sync" instead.',
  );
}
