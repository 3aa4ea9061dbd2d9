import { containsCommit } from "../../lib/git/history/contains.js";
import { existingObjects } from "../../lib/git/objects/read-objects.js";
import type { Git } from "../../lib/git/run/git.js";
import { readRefBefore } from "./read-state.js";
import type { StateIndex } from "./state-index.js";
import type { StoredRef } from "./state.js";

/**
 * Whether a branch, now at `current`, lacks the commits that a run last gave it because they never got there, as when only
 * the state was pushed. It then still has what it had before them, and none of the traces that a rebase or a squash would
 * have left: their author dates, or the files that they wrote.
 */
export async function neverArrived(
  output: Git,
  stored: StateIndex,
  source: { readonly name: string; readonly git: Git },
  ref: StoredRef,
  current: string,
): Promise<boolean> {
  const before = await readRefBefore(output, stored, source.name, ref);
  if (!before?.new || !(await containsCommit(output, current, before.new))) return false;
  if ((await existingObjects(source.git, [ref.old])).size === 0) return false;
  const traces = async (git: Git, tip: string, since: string): Promise<string[]> => [
    ...(await git.list(["log", "--ignore-missing", "--format=%at", tip, `^${since}`])),
    ...(await git.list(["rev-list", "--ignore-missing", "--objects", "--no-object-names", tip, `^${since}`])),
  ];
  const present = new Set(await traces(output, current, before.new));
  return !(await traces(source.git, ref.old, before.old)).some((trace) => present.has(trace));
}
