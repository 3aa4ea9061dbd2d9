import { dirIn, innerFolders, type Layouts } from "../../core/state/layouts.js";
import { mergePairs } from "../../lib/git/history/merge-commits.js";
import { folderOf, treeOf } from "../../lib/git/history/revisions.js";
import { type CommitDraft, NOBODY, placeTree, writeCommits } from "../../lib/git/history/write-commits.js";
import type { Git } from "../../lib/git/run/git.js";
import { isWithin, joinPath, relativeTo } from "../../lib/text/paths.js";

/** A merge of one source's folder in two commits. */
export interface FolderJob {
  readonly source: string;
  readonly ours: string;
  readonly theirs: string;
  /** A commit whose changes count as merged into `ours`, although it is no ancestor. */
  readonly merged: string;
  /** Whether they count as merged into `theirs` too. */
  readonly isInBoth: boolean;
}

export interface MergedFolder {
  readonly tree: string;
  /** Paths from the folder. */
  readonly conflicts: readonly string[];
}

/**
 * Makes any number of such merges with two processes. Both sides get the same files around the folder, so that git follows
 * no rename out of it.
 */
export async function mergeFolders(git: Git, layouts: Layouts, jobs: readonly FolderJob[]): Promise<MergedFolder[]> {
  const drafts: CommitDraft[] = [];
  const dirs: string[] = [];
  for (const { source, ours, theirs, merged, isInBoth } of jobs) {
    const frame = isInBoth ? merged : theirs;
    const layout = layouts.of(frame);
    const dir = dirIn(layout, source);
    const around = [];
    for (const inner of innerFolders(layout, source).map((path) => joinPath(dir, path)))
      around.push(placeTree(inner, await folderOf(git, frame, inner), git.format));
    const root = placeTree("", await treeOf(git, frame), git.format);
    for (const [side, also] of [
      [ours, true],
      [theirs, isInBoth],
    ] as const) {
      const folder = placeTree(dir, await folderIn(git, layouts, side, source), git.format);
      const parents = also ? [side, merged] : [side];
      drafts.push({ parents, committer: NOBODY, message: "", changes: [root, folder, ...around] });
    }
    dirs.push(dir);
  }
  const ids = [...(await writeCommits(git, drafts)).values()];
  const merges = await mergePairs(
    git,
    jobs.map((_, index) => [ids[2 * index]!, ids[2 * index + 1]!]),
  );
  const results: MergedFolder[] = [];
  for (const [index, { tree, conflicts }] of merges.entries()) {
    const dir = dirs[index]!;
    const inside = conflicts.flatMap((path) => (isWithin(path, dir) ? relativeTo(path, dir) : []));
    results.push({ tree: await folderOf(git, tree, dir), conflicts: inside });
  }
  return results;
}

/** The tree of a source's folder in a commit, wherever that has it. */
export function folderIn(git: Git, layouts: Layouts, commit: string, source: string): Promise<string> {
  return folderOf(git, commit, dirIn(layouts.of(commit), source));
}
