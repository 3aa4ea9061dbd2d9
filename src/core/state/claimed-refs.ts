import { MergeReposError } from "../../lib/errors.js";
import { HEADS, type Refs, TAGS } from "../../lib/git/refs/refs.js";
import { quote } from "../../lib/text/display.js";
import type { State, StoredRef } from "./state.js";

/** The branch on which a source's new commits wait when they conflict. What a ref name cannot hold becomes a dash. */
export function conflictBranch(sourceName: string): string {
  return `${HEADS}merge-repos/${sourceName.replace(/[\0-\x20~^:?*[\\]|^\.|\.(?=\.|lock$|$)|@(?=\{)/g, "-")}`;
}

/** The name beside `ref` for a source's branch or tag that cannot have its usual one. */
export function besideName(ref: string): string {
  const namespace = ref.startsWith(TAGS) ? TAGS : HEADS;
  return `${namespace}merge-repos-upstream/${ref.slice(namespace.length)}`;
}

/** Where git cannot have that name, its slashes become dashes. */
export function isBeside(ref: string): boolean {
  return /^refs\/(heads|tags)\/merge-repos-upstream[/-]/.test(ref);
}

/** The ref of the output that a source's ref went to. */
export function locationOf({ to, at }: Pick<StoredRef, "to" | "at">): string {
  return at ?? to;
}

/** The branches and tags that the runs have set, besides the default branch, and what they set them to. */
export function claimedRefs(state: State | undefined): Refs {
  const claims = new Map<string, string>();
  for (const { name, refs, conflicts } of state?.sources ?? []) {
    for (const ref of refs)
      if (ref.new && !(ref.removed && claims.has(locationOf(ref)))) claims.set(locationOf(ref), ref.new);
    for (const { tip } of conflicts) claims.set(conflictBranch(name), tip);
  }
  return claims;
}

/** The default branch under all the names that it has had. A push must not make a former one again. */
export function defaultBranchesOf(state: State | undefined): string[] {
  return state ? [state.defaultBranch, ...state.formerBranches].map((name) => HEADS + name) : [];
}

/** The branch of a pull request must not be one that the runs set. */
export function requireUnclaimed(branch: string, state: State | undefined): void {
  const ref = HEADS + branch;
  if (claimedRefs(state).has(ref) || state?.sources.some(({ name }) => conflictBranch(name) === ref))
    throw new MergeReposError("usage", `--branch: ${quote(branch)} is the name of a source's branch. Choose another.`);
}
