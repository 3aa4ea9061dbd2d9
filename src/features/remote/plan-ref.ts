import { claimedRefs, defaultBranchesOf, locationOf } from "../../core/state/claimed-refs.js";
import { asDelivered } from "../../core/state/format-one.js";
import { judgeRef } from "../../core/state/judge-ref.js";
import { firstUndeliveredRun } from "../../core/state/state.js";
import type { Contains } from "../../lib/git/history/contains.js";
import { TAGS } from "../../lib/git/refs/refs.js";
import type { PushFacts } from "./push-facts.js";

export type Verdict = "push" | "skip" | "blocked";

/** Says what a push may do to set `ref` to `id`. `owned` is the output's branch that `ref` stands for. */
export type PlanRef = (ref: string, id: string, owned?: string) => Verdict;

export function refPlanner({ refs, stored, remoteRefs, remoteState }: PushFacts, contains: Contains): PlanRef {
  const { claims } = stored;
  const [remoteClaims, delivered] = [claimedRefs(remoteState), claimedRefs(asDelivered(remoteState))];
  const deliveredRuns = firstUndeliveredRun(asDelivered(remoteState));
  const defaultBranches = remoteState ? defaultBranchesOf(stored.state) : [];
  // A branch may be forced only to where a run that the server has not seen moved it, and only from what a run put there.
  const movedBy = new Map<string, string>();
  for (const { name, refs: records } of stored.state.sources)
    for (const ref of records)
      if (ref.run >= (remoteState?.runs.length ?? Infinity) && ref.new === refs.get(locationOf(ref)))
        movedBy.set(locationOf(ref), name);

  const wasDeleted = (ref: string, id: string): boolean =>
    delivered.get(ref) === id ||
    (stored.runOfReplaceRef(ref, id) ?? Infinity) < deliveredRuns ||
    (defaultBranches.includes(ref) && claims.get(ref) !== id);

  return (ref, id, owned = ref) => {
    const theirs = remoteRefs.get(ref);
    if (theirs === id) return "skip";
    if (theirs === undefined) return wasDeleted(ref, id) ? "skip" : "push";
    if (ref.startsWith(TAGS)) return "blocked";
    const claimed = claims.get(owned) === refs.get(owned) ? [remoteClaims.get(owned)] : [];
    const isWritten =
      (movedBy.has(owned) && stored.maps.imagesAt(theirs).some(({ source }) => source === movedBy.get(owned))) ||
      // The commit has been imported again since.
      (stored.runOfReplaceRef(ref, theirs) ?? Infinity) < (stored.runOfReplaceRef(ref, id) ?? -1);
    if (judgeRef({ id: theirs, claimed, isWritten, keptBy: [id] }, contains) !== "peoples") return "push";
    return contains(theirs, id) ? "skip" : "blocked";
  };
}
