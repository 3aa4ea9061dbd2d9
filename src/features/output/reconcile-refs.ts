import { claimedRefs, deliveredRefs } from "../../core/state/claimed-refs.js";
import { hasImage, type State, type StoredState, versionsOf } from "../../core/state/state.js";
import { unreachableCommits } from "../../lib/git/history/revisions.js";
import { containsCommit, HEADS, ORIGIN, type Refs, refsUnder, REPLACE, TAGS } from "../../lib/git/refs/refs.js";
import type { Git } from "../../lib/git/run/git.js";

interface Side {
  readonly refs: Refs;
  readonly state: State | undefined;
}

/**
 * The monorepo's refs, as a clone and its origin have them together. Origin's count, except where the clone has something
 * that it has yet to push: someone's commits, or a run's. So a stale clone sees what a fresh one would.
 */
export async function reconcileRefs(
  git: Git,
  local: Side,
  origin: Side,
  stored: StoredState | undefined,
): Promise<Refs> {
  const localClaims = claimedRefs(local.state);
  const [claims, originClaims, delivered] = [
    claimedRefs(stored?.state),
    claimedRefs(origin.state),
    deliveredRefs(origin.state),
  ];
  const usualNames = new Set(stored?.state.sources.flatMap(({ refs }) => refs.map(({ to }) => to)));
  let images: Set<string> | undefined;
  const isFromARun = (ref: string, id: string): boolean =>
    [localClaims, originClaims].some((each) => each.get(ref) === id) ||
    ((usualNames.has(ref) || originClaims.has(ref) || localClaims.has(ref)) && (images ??= listImages(stored)).has(id));

  const choose = async (ref: string, ours: string, theirs: string | undefined): Promise<string | undefined> => {
    const isBranch = ref.startsWith(HEADS);
    if (theirs === undefined && (await isRenamedDefaultBranch(git, origin, ref, ours))) return undefined;
    if (!isFromARun(ref, ours))
      return isBranch && ((await containsCommit(git, theirs, ours)) || (await cameFromOrigin(git, local, ref, ours)))
        ? theirs
        : ours;
    const isUnpushed = claims.get(ref) === ours && originClaims.get(ref) !== ours;
    if (theirs === undefined)
      return isUnpushed || !(delivered.has(ref) || (localClaims.has(ref) && !claims.has(ref))) ? ours : undefined;
    if (!isUnpushed) return theirs;
    return theirs === originClaims.get(ref) || !(isBranch && (await containsCommit(git, theirs, ours))) ? ours : theirs;
  };

  const refs = new Map([
    ...refsUnder(origin.refs, HEADS, TAGS, REPLACE),
    ...[...local.refs].filter(([ref]) => !ref.startsWith(ORIGIN)),
  ]);
  for (const [ref, ours] of refsUnder(local.refs, HEADS, TAGS)) {
    const theirs = origin.refs.get(ref);
    const chosen = ours === theirs ? ours : await choose(ref, ours, theirs);
    if (chosen) refs.set(ref, chosen);
    else refs.delete(ref);
  }
  return refs;
}

/** Whether origin's branch once had this commit. If it has it no longer, people have removed it there. */
async function cameFromOrigin(git: Git, { refs }: Side, branch: string, id: string): Promise<boolean> {
  const tracking = ORIGIN + branch.slice(HEADS.length);
  const tip = refs.get(tracking);
  if (!tip) return false;
  // A clone's first value of the ref has no entry of its own in the reflog. It is the one before the oldest entry.
  const logged = await git.list(["rev-list", "--walk-reflogs", tracking]);
  const first = await git.list(["rev-parse", "--verify", "--quiet", `${tracking}@{${logged.length}}`], {
    allow: [1, 128],
  });
  return (await unreachableCommits(git, [id], [tip, ...logged, ...first])).size === 0;
}

/** A clone keeps its default branch under the old name when people rename it on origin. */
async function isRenamedDefaultBranch(git: Git, { refs, state }: Side, ref: string, id: string): Promise<boolean> {
  if (!state || ![state.defaultBranch, ...state.formerBranches].some((name) => HEADS + name === ref)) return false;
  return (await unreachableCommits(git, [id], refsUnder(refs, HEADS).values())).size === 0;
}

function listImages(stored: StoredState | undefined): Set<string> {
  const entries = [...(stored?.maps.values() ?? [])].flatMap((map) => [...map.values()].flatMap(versionsOf));
  return new Set([
    ...entries.filter(hasImage).map(({ to }) => to),
    ...(stored?.state.runs.flatMap(({ made }) => made) ?? []),
  ]);
}
