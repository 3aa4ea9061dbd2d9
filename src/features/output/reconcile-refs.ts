import { claimedRefs, defaultBranchesOf } from "../../core/state/claimed-refs.js";
import { asDelivered } from "../../core/state/format-one.js";
import { judgeRef } from "../../core/state/judge-ref.js";
import type { StateIndex } from "../../core/state/state-index.js";
import type { State } from "../../core/state/state.js";
import { type Contains, withAncestry } from "../../lib/git/history/contains.js";
import { unreachableCommits } from "../../lib/git/history/revisions.js";
import { HEADS, ORIGIN, type Refs, refsUnder, REPLACE, TAGS } from "../../lib/git/refs/refs.js";
import type { Git } from "../../lib/git/run/git.js";

interface Side {
  readonly refs: Refs;
  readonly state: State | undefined;
}

/** Which side's value of a ref counts. People's commits count only if they are new, and did not come from origin. */
type Choice = "ours" | "theirs" | "ours-if-new";

/**
 * The monorepo's refs, as a clone and its origin have them together. Origin's count, except where the clone has something
 * that it has yet to push: someone's commits, or a run's. So a stale clone sees what a fresh one would.
 */
export async function reconcileRefs(
  git: Git,
  local: Side,
  origin: Side,
  stored: StateIndex | undefined,
): Promise<Refs> {
  const [localClaims, claims] = [claimedRefs(local.state), claimedRefs(stored?.state)];
  const [originClaims, delivered] = [claimedRefs(origin.state), claimedRefs(asDelivered(origin.state))];
  const runsNames = new Set([
    ...(stored?.refs ?? []).map(({ to }) => to),
    ...localClaims.keys(),
    ...originClaims.keys(),
  ]);

  const choose = (ref: string, ours: string, contains: Contains): Choice => {
    const theirs = origin.refs.get(ref);
    const keptBy = ref.startsWith(HEADS) ? [theirs] : [];
    const claimed = [localClaims.get(ref), originClaims.get(ref)];
    const isWritten = runsNames.has(ref) && stored?.wrote(ours);
    const holding = judgeRef({ id: ours, claimed, isWritten, keptBy }, contains);
    if (holding === "peoples") return "ours-if-new";
    if (holding === "absorbed") return "theirs";
    const isUnpushed = claims.get(ref) === ours && originClaims.get(ref) !== ours;
    const wasDeleted = delivered.has(ref) || (localClaims.has(ref) && !claims.has(ref));
    if (!isUnpushed) return theirs === undefined && !wasDeleted ? "ours" : "theirs";
    return theirs !== originClaims.get(ref) && keptBy.some((tip) => contains(tip, ours)) ? "theirs" : "ours";
  };

  const differing = [...refsUnder(local.refs, HEADS, TAGS)].filter(([ref, id]) => origin.refs.get(ref) !== id);
  const choices = await withAncestry(git, (contains) => differing.map(([ref, id]) => choose(ref, id, contains)));
  const refs = new Map([
    ...refsUnder(origin.refs, HEADS, TAGS, REPLACE),
    ...[...local.refs].filter(([ref]) => !ref.startsWith(ORIGIN)),
  ]);
  for (const [index, [ref, ours]] of differing.entries()) {
    const theirs = origin.refs.get(ref);
    const isStale =
      choices[index] === "theirs" ||
      (!theirs && (await isRenamedDefaultBranch(git, origin, ref, ours))) ||
      (choices[index] === "ours-if-new" && (await cameFromOrigin(git, local, ref, ours)));
    if (isStale && theirs) refs.set(ref, theirs);
    else if (isStale) refs.delete(ref);
  }
  return refs;
}

/** Whether origin's branch once had this commit. If it has it no longer, people have removed it there. */
async function cameFromOrigin(git: Git, { refs }: Side, branch: string, id: string): Promise<boolean> {
  const tracking = ORIGIN + branch.slice(HEADS.length);
  const tip = refs.get(tracking);
  if (!tip || !branch.startsWith(HEADS)) return false;
  // A clone's first value of the ref has no entry of its own in the reflog. It is the one before the oldest entry.
  const logged = await git.list(["rev-list", "--walk-reflogs", tracking]);
  const first = await git.list(["rev-parse", "--verify", "--quiet", `${tracking}@{${logged.length}}`], {
    allow: [1, 128],
  });
  return (await unreachableCommits(git, [id], [tip, ...logged, ...first])).size === 0;
}

/** A clone keeps its default branch under the old name when people rename it on origin. */
async function isRenamedDefaultBranch(git: Git, { refs, state }: Side, ref: string, id: string): Promise<boolean> {
  if (!defaultBranchesOf(state).includes(ref)) return false;
  return (await unreachableCommits(git, [id], refsUnder(refs, HEADS).values())).size === 0;
}
