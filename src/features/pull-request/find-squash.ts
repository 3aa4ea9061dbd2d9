import { emptyTree } from "../../lib/git/format/object-id.js";
import { asIfMerged, mergeCommits } from "../../lib/git/history/merge-commits.js";
import { mergeBases, treeOf } from "../../lib/git/history/revisions.js";
import { changedPaths, diffTrees } from "../../lib/git/objects/diff-trees.js";
import type { Git } from "../../lib/git/run/git.js";

/** A pull request's tip whose changes reached a branch by a squash or a rebase. */
export interface Squash {
  readonly tip: string;
  /** The commit of that branch which has them. */
  readonly commit: string;
  /** The files in which people changed the same lines again, before they squashed. */
  readonly edited: readonly string[];
}

/** A commit on the first-parent line of a branch. */
interface Step {
  readonly id: string;
  readonly tree: string;
  readonly paths: readonly string[];
}

/**
 * Finds the last of `tips`, which a pull request has had in this order, whose changes `head` has without its commits.
 * `isClosed` says that the pull request's branch is gone, as it usually is after a merge.
 */
export async function findSquash(
  git: Git,
  head: string,
  tips: readonly string[],
  isClosed: boolean,
): Promise<Squash | undefined> {
  let found: Squash | undefined;
  for (const tip of tips) {
    // `git merge --squash` writes this line, and people can write it where nothing else shows the squash.
    const [named] = await git.list(["rev-list", "--reverse", "-E", `--grep=^ *commit ${tip}$`, head, `^${tip}`]);
    const mayBeEdited = tip === tips.at(-1) && (isClosed || (await hasCopies(git, head, tip)));
    found = named
      ? { tip, commit: named, edited: [] }
      : ((await findChanges(git, head, tip, found, mayBeEdited)) ?? found);
  }
  return found;
}

/** Looks for the first commit into which merging `tip` would bring nothing. People may have changed the files since. */
async function findChanges(
  git: Git,
  head: string,
  tip: string,
  earlier: Squash | undefined,
  mayBeEdited: boolean,
): Promise<Squash | undefined> {
  const [base = emptyTree(git.format)] = await mergeBases(git, head, [tip]);
  const changed = new Set(await changedPaths(git, base, tip));
  const untouched = new Set(changed);
  let inexact: Squash | undefined;
  for (const { id, tree, paths } of await listSteps(git, head, tip)) {
    for (const path of paths) untouched.delete(path);
    if (untouched.size > 0 || !paths.some((path) => changed.has(path))) continue;
    // A later tip may undo a change of an earlier one, which shows only against that one.
    const merged = await mergeCommits(git, earlier ? await asIfMerged(git, id, earlier.tip) : id, tip);
    if (merged.isClean && merged.tree === tree) return { tip, commit: id, edited: [] };
    const edited = merged.conflicts;
    // A conflict alone proves nothing: people may have closed the pull request and changed those lines themselves.
    if (inexact || !mayBeEdited || [...changed].every((path) => edited.includes(path))) continue;
    if ((await changedPaths(git, tree, merged.tree)).every((path) => edited.includes(path)))
      inexact = { tip, commit: id, edited };
  }
  return inexact;
}

async function listSteps(git: Git, head: string, since: string): Promise<Step[]> {
  const rows = await git.list(["log", "--first-parent", "--reverse", "--format=%H %T", head, `^${since}`]);
  const commits = rows.map((row) => row.split(" ") as [string, string]);
  if (!commits[0]) return [];
  const [parent] = await git.list(["rev-list", "--first-parent", "--skip=1", "--max-count=1", commits[0][0]]);
  const trees = [await treeOf(git, parent), ...commits.map(([, tree]) => tree)];
  const diffs = await diffTrees(
    git,
    commits.map(([, tree], index) => [trees[index]!, tree]),
  );
  return commits.map(([id, tree], index) => ({ id, tree, paths: diffs[index]!.map(({ path }) => path) }));
}

/** A rebase keeps the author, date and subject of each commit. */
async function hasCopies(git: Git, head: string, tip: string): Promise<boolean> {
  const log = (of: string, not: string): Promise<string[]> =>
    git.list(["log", "--no-merges", "--format=%at %ae %s", of, `^${not}`]);
  const copies = new Set(await log(head, tip));
  return (await log(tip, head)).every((commit) => copies.has(commit));
}
