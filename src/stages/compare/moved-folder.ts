import { type Difference, diffTrees } from "../../git/diff-trees.js";
import type { Git } from "../../git/git.js";
import { folderOf, treeOf } from "../../git/revisions.js";
import { findEntries, isFolder, listFiles } from "../../git/trees.js";
import type { MergedOutput } from "../../model/output.js";
import type { Run } from "../../model/run.js";
import { refuse } from "../../output/refusal.js";
import { dirIn, innerFolders, type Layout } from "../../state/layouts.js";
import { lastImportOf, type StoredSource } from "../../state/state.js";
import { quote } from "../../text/display.js";
import { isWithin, parentFolders, relativeTo } from "../../text/paths.js";

/**
 * Refuses to bring new commits into a folder that people have moved or deleted, which would make the old one again.
 * `changes` are what they did to its files.
 */
export async function requireFolderInPlace(
  { layouts }: Run,
  { git, head, stored }: MergedOutput,
  record: StoredSource,
  changes: readonly Difference[],
  { mayBeGone }: { mayBeGone: boolean },
): Promise<void> {
  const { name, placed, conflicts } = record;
  const dir = dirIn(layouts.current, name);
  if (!head) return;
  const [entry] = (await findEntries(git, [`${head}^{tree}`], dir ? [dir] : [])).get(`${head}^{tree}`) ?? [];
  if (entry && !isFolder(entry) && !mayBeGone)
    refuse(
      `${quote(entry.name)} is a file in the output, and is in the way of its folder ${quote(dir)}. Move or delete that file, and commit.`,
    );
  const deleted = new Set(changes.flatMap(({ before, after }) => (before && !after ? before.name : [])));
  if (!placed || changes.length === 0) return;
  await requireNotSwapped(git, layouts.current, name, stored.state.runs[lastImportOf(record).run]?.tip, head);
  if (deleted.size === 0) return;

  const then = layouts.of(placed);
  const inner = innerFolders(then, name);
  const tree = await folderOf(git, placed, dirIn(then, name));
  const files = (await listFiles(git, tree))
    .map(({ name: path }) => path)
    .filter((path) => !inner.some((folder) => isWithin(path, folder)));
  // Moving most files into a subfolder is ordinary work. Moving all that "git mv *" takes is a move of the folder.
  const isEmptied = files.every((path) => deleted.has(path) || path.startsWith("."));
  if (deleted.size * 2 <= files.length && !isEmptied) return;
  const taken = new Set(layouts.current.values());
  const places = await countReappearances(git, placed, head, deleted);
  const [newDir] =
    places.find(
      ([place, count]) =>
        count * 2 > (isEmptied ? deleted.size : files.length) &&
        !taken.has(place) &&
        (isEmptied || !isWithin(place, dir)),
    ) ?? [];
  if (newDir && dir === "")
    refuse(
      `its files were moved from the root to ${quote(newDir)}, where updates cannot follow them. Move them back until the last update, or take the repo out of the config.`,
    );
  if (newDir && conflicts.length > 0)
    refuse(
      `its folder ${quote(dir)} was moved to ${quote(newDir)} before an update had gone past its conflict. Move it back, finish the update, and then move it again and set "dir".`,
    );
  if (newDir)
    refuse(
      `its folder ${quote(dir)} was moved to ${quote(newDir)}. Set "dir": ${quote(newDir)} for it in the config, or move the folder back.`,
    );
  if (!entry && dir !== "" && !mayBeGone) {
    refuse(
      `its folder ${quote(dir)} is gone from the default branch. If it was moved, set "dir" to where it is now. If it is no longer wanted, take the repo out of the config. To get it back, run "git read-tree -u --prefix=${dir}/ ${tree}" and commit.`,
    );
  }
}

/** Refuses if, between two commits, most of what left a source's folder turned up unchanged in another source's. */
async function requireNotSwapped(
  git: Git,
  layout: Layout,
  name: string,
  from: string | undefined,
  to: string,
): Promise<void> {
  const dir = dirIn(layout, name);
  const diffs = (await diffTrees(git, [[await treeOf(git, from), await treeOf(git, to)]])).flat();
  const versionsIn = (folder: string, side: "before" | "after"): string[] =>
    diffs.flatMap(({ [side]: file }) =>
      file && isWithin(file.name, folder) ? `${file.id} ${relativeTo(file.name, folder)}` : [],
    );
  const left = new Set(versionsIn(dir, "before"));
  if (left.size === 0 || left.size * 2 <= (await listFiles(git, await folderOf(git, from, dir))).length) return;
  for (const [other, otherDir] of layout) {
    if (other === name || versionsIn(otherDir, "after").filter((version) => left.has(version)).length * 2 <= left.size)
      continue;
    refuse(
      `its files were moved to ${quote(otherDir || ".")}, which is the folder of ${other}. Move them back, or take the repo out of the config.`,
    );
  }
}

/** The folders in which files with these paths were added between two commits, with how many. The fullest comes first. */
async function countReappearances(
  git: Git,
  from: string,
  to: string,
  paths: ReadonlySet<string>,
): Promise<[string, number][]> {
  const counts = new Map<string, number>();
  for (const { before, after } of (await diffTrees(git, [[await treeOf(git, from), await treeOf(git, to)]])).flat()) {
    if (before || !after) continue;
    for (const folder of parentFolders(after.name))
      if (paths.has(relativeTo(after.name, folder))) counts.set(folder, (counts.get(folder) ?? 0) + 1);
  }
  return [...counts].sort(([, a], [, b]) => b - a);
}
