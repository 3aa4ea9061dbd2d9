import type { MergedOutput } from "../../core/model/output.js";
import { claimedRefs, deliveredRefs, locationOf, runOfReplaceRef } from "../../core/state/claimed-refs.js";
import { firstUndeliveredRun, hasImage, type State, versionsOf } from "../../core/state/state.js";
import { containsCommit, HEADS, type Refs, TAGS } from "../../lib/git/refs/refs.js";
import { mustGet } from "../../lib/maps.js";

export type Verdict = "push" | "skip" | "blocked";

/** Says what a push may do to set `ref` to `id`. `owned` is the output's branch that `ref` stands for. */
export type Judge = (ref: string, id: string, owned?: string) => Promise<Verdict>;

/** `remoteState` is the server's state, if the output has it too. */
export function createJudge(output: MergedOutput, remoteRefs: Refs, remoteState: State | undefined): Judge {
  const {
    git,
    stored: { state, maps },
  } = output;
  const [claims, delivered] = [claimedRefs(state), deliveredRefs(remoteState)];
  const defaultBranches = new Set(
    remoteState ? [state.defaultBranch, ...state.formerBranches].map((name) => HEADS + name) : [],
  );
  const mayReplace = replaceableBranches(output, remoteState);
  const deliveredRuns = remoteState?.format === 1 ? 0 : firstUndeliveredRun(remoteState);
  const wasDelivered = (ref: string, id: string): boolean =>
    delivered.get(ref) === id || (runOfReplaceRef(maps, ref, id) ?? Infinity) < deliveredRuns;
  return async (ref, id, owned = ref) => {
    const theirs = remoteRefs.get(ref);
    if (theirs === id) return "skip";
    // What the server had and no longer has, people have deleted.
    if (theirs === undefined)
      return wasDelivered(ref, id) || (defaultBranches.has(ref) && claims.get(ref) !== id) ? "skip" : "push";
    if (ref.startsWith(TAGS)) return "blocked";
    if (await containsCommit(git, id, theirs)) return "push";
    if (ref.startsWith(HEADS) && mayReplace(owned, theirs)) return "push";
    return (await containsCommit(git, theirs, id)) ? "skip" : "blocked";
  };
}

/** A branch may be forced only to where a run that the server has not seen moved it, and only from what a run put there. */
function replaceableBranches(
  { refs, stored: { state, maps } }: MergedOutput,
  remoteState: State | undefined,
): (ref: string, remoteId: string) => boolean {
  const runsOnServer = remoteState?.runs.length ?? Infinity;
  const owners = new Map(
    state.sources.flatMap(({ name, refs: records }) =>
      records
        .filter((ref) => ref.run >= runsOnServer && ref.new === refs.get(locationOf(ref)))
        .map((ref) => [locationOf(ref), name] as const),
    ),
  );
  const imagesOf = (name: string): Set<string> =>
    new Set(
      [...mustGet(maps, name).values()]
        .flatMap(versionsOf)
        .filter(hasImage)
        .map(({ to }) => to),
    );
  const images = new Map([...new Set(owners.values())].map((name) => [name, imagesOf(name)]));
  const [claims, remoteClaims] = [claimedRefs(state), claimedRefs(remoteState)];
  return (ref, remoteId) => {
    if (remoteClaims.get(ref) === remoteId && claims.get(ref) === refs.get(ref)) return true;
    const owner = owners.get(ref);
    return owner !== undefined && mustGet(images, owner).has(remoteId);
  };
}
