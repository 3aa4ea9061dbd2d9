import { HEADS, type Refs, TAGS } from "../../lib/git/refs/refs.js";
import { STATE_REF } from "./state.js";

// The refs that merge-repos keeps for itself on a server. docs/state.md describes them.

export const OWN_REFS = "refs/merge-repos/";
/** Followed by a state's id: the state of a push that has begun and not ended. */
export const PENDING = `${OWN_REFS}pending/`;
/** Followed by a state's id: the state of a result that waits in a pull request. */
export const PROPOSED = `${OWN_REFS}proposed/`;
/** Followed by an object's id: a part of a large push. */
export const UPLOADS = `${OWN_REFS}upload/`;

/**
 * What they are called on a server that takes only branches and tags. Those that come before the default branch are
 * tags, as a forge makes the first branch that it gets the default one.
 */
const PLAIN_NAMES = [
  [STATE_REF, `${HEADS}merge-repos-state`],
  [PROPOSED, `${HEADS}merge-repos-proposed/`],
  [PENDING, `${TAGS}merge-repos-pending/`],
  [UPLOADS, `${TAGS}merge-repos-upload/`],
] as const;

export function isOwnRef(ref: string): boolean {
  return plainName(ref) !== ref;
}

/** The branch or tag that stands for one of merge-repos' refs. Any other ref keeps its name. */
export function plainName(ref: string): string {
  return PLAIN_NAMES.reduce((name, [usual, plain]) => rename(name, usual, plain), ref);
}

export function usualName(ref: string): string {
  return PLAIN_NAMES.reduce((name, [usual, plain]) => rename(name, plain, usual), ref);
}

/** The refs with merge-repos' own under their usual names, so that none passes for a branch or tag of people's. */
export function withUsualNames(refs: Refs): Refs {
  return new Map([...refs].map(([ref, id]) => [usualName(ref), refs.get(usualName(ref)) ?? id]));
}

/** Patterns for `git ls-remote` that match every ref which holds a state. */
export const STATE_PATTERNS = [STATE_REF, `${PENDING}*`, `${PROPOSED}*`].flatMap((ref) => [ref, plainName(ref)]);

function rename(ref: string, from: string, to: string): string {
  return ref === from || (from.endsWith("/") && ref.startsWith(from)) ? to + ref.slice(from.length) : ref;
}
