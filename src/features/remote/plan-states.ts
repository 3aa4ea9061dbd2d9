import { PENDING, PROPOSED } from "../../core/state/server-refs.js";
import { STATE_REF } from "../../core/state/state.js";
import { MergeReposError } from "../../lib/errors.js";
import type { Contains } from "../../lib/git/history/contains.js";
import { type PushFacts, waitingStateIds } from "./push-facts.js";
import type { PushPlan, RefPush } from "./push-plan.js";

type PlannedStates = Pick<PushPlan, "pending" | "states" | "obsolete">;

/** Decides where the output's state goes. While the default branch lacks its commits, it is only proposed. */
export function planStates(facts: PushFacts, contains: Contains): PlannedStates {
  const { stored, remoteRefs, knownStates, pullRequest, proposal } = facts;
  const serverState = remoteRefs.get(STATE_REF);
  const states: RefPush[] = [];
  let newest: string | undefined;
  if (proposal) {
    const ref = PROPOSED + stored.id;
    if (remoteRefs.get(ref) !== proposal) states.push({ ref, id: (newest = proposal) });
    if (pullRequest?.mergedState && pullRequest.mergedState !== serverState)
      states.push({ ref: STATE_REF, id: pullRequest.mergedState });
  } else if (!contains(serverState, stored.id)) {
    if (serverState && !contains(stored.id, serverState)) refuseDivergedState();
    states.push({ ref: STATE_REF, id: (newest = stored.id) });
  }

  const mayBeOpen = (id: string): boolean => !serverState || !knownStates.has(id) || contains(id, serverState);
  const obsolete = [...waitingStateIds(remoteRefs)].flatMap(([ref, id]) => {
    if (proposal && ref === PROPOSED + stored.id) return [];
    if (contains(stored.id, id) || (pullRequest?.isSuperseded && !mayBeOpen(id))) return ref;
    if (!newest || contains(id, stored.id)) return [];
    return ref.startsWith(PROPOSED) && !pullRequest && mayBeOpen(id) ? refuseBesideProposal() : ref;
  });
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

function refuseBesideProposal(): never {
  throw new MergeReposError(
    "push",
    'The remote has an update from "merge-repos sync --branch" that the output lacks, so this one would import commits twice. Nothing was pushed. Use "merge-repos sync" instead.',
  );
}
