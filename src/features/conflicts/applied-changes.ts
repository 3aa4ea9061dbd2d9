import { containsCommit } from "../../lib/git/history/contains.js";
import { changedPaths } from "../../lib/git/objects/diff-trees.js";
import type { Git } from "../../lib/git/run/git.js";
import { findRemainder, type Remainder } from "./conflict-hunks.js";
import type { FolderMerger } from "./folder-merger.js";

/** A conflict that may have been resolved by a commit which does not say so. */
export interface WaitingChanges {
  /** The source's side. */
  readonly image: string;
  /** The tip of the default branch when the conflict was raised, and now. */
  readonly since: string;
  readonly head: string;
  /** The source's side of the conflict before this one, and whether that was resolved when this one was raised. */
  readonly earlier: { readonly image: string; readonly wasResolved: boolean } | undefined;
  readonly isBranchGone: boolean;
}

/**
 * Whether the files show a resolution. An edit to a conflicting file is no proof by itself, as people go on working while
 * the conflict waits. So one commit must bring all the source's other changes, and if there are none, the disputed lines
 * must have changed and the branch must have been deleted.
 */
export async function isApplied(
  git: Git,
  merger: FolderMerger,
  { image, since, head, earlier, isBranchGone }: WaitingChanges,
): Promise<boolean> {
  if (!(await containsCommit(git, head, since))) return false;
  const remainderAt = async (
    commit: string,
    common = earlier?.wasResolved ? [earlier.image] : [],
  ): Promise<Remainder> => findRemainder(git, commit, await merger.merge(commit, image, common));
  const raised = await remainderAt(since);
  const hasCleanPart = raised.clean.length > 0;
  if (!hasCleanPart && !isBranchGone) return false;

  const watched = hasCleanPart ? raised.clean : [...raised.disputed.keys()];
  for (const commit of await git.list([
    "rev-list",
    "--first-parent",
    "--min-parents=1",
    "--reverse",
    head,
    `^${since}`,
  ])) {
    if (!(await changedPaths(git, `${commit}^`, commit)).some((path) => watched.includes(path))) continue;
    const left = await remainderAt(commit);
    if (left.clean.length > 0 || [...left.disputed.keys()].some((path) => !raised.disputed.has(path))) continue;
    // People may have started from the earlier conflict. Only a change that the source made since then tells the two apart.
    if (earlier && !earlier.wasResolved) {
      const [before, after] = [
        await remainderAt(`${commit}^`, [earlier.image]),
        await remainderAt(commit, [earlier.image]),
      ];
      if (before.clean.length === 0 || after.clean.length > 0) return false;
    }
    if ([...raised.disputed].some(([path, lines]) => left.disputed.get(path) !== lines)) return true;
    if (!hasCleanPart) continue;
    // People kept their side. If several commits wait, they may also have picked only those that do not conflict.
    return (
      isBranchGone || (await git.list(["rev-list", "--no-merges", "--max-count=2", image, `^${since}`])).length === 1
    );
  }
  return false;
}
