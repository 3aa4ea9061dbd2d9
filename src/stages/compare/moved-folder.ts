import type { MergedOutput } from "../../core/model/output.js";
import type { Run } from "../../core/model/run.js";
import { refuse } from "../../core/refusal.js";
import { dirIn, innerFolders, type Layout } from "../../core/state/layouts.js";
import { lastImportOf, type StoredSource } from "../../core/state/state.js";
import { containsCommit } from "../../lib/git/history/contains.js";
import { folderOf, treeOf } from "../../lib/git/history/revisions.js";
import { deletedPaths, type Difference, diffPair } from "../../lib/git/objects/diff-trees.js";
import { findEntries, isFolder, listFiles } from "../../lib/git/objects/trees.js";
import type { Git } from "../../lib/git/run/git.js";
import { quote } from "../../lib/text/display.js";
import { isWithin, parentFolders, relativeTo } from "../../lib/text/paths.js";

/** Refuses to bring new commits into a folder that people have deleted, which would make it again. */
export async function requireFolder(
  { layouts }: Pick<Run, "layouts">,
  { git, head }: MergedOutput,
  { name, placed }: StoredSource,
): Promise<void> {
  const dir = dirIn(layouts.current, name);
  if (dir === "" || !head) return;
  const [entry] = (await findEntries(git, [`${head}^{tree}`], [dir])).get(`${head}^{tree}`) ?? [];
  if (entry && !isFolder(entry))
    refuse(
      `${quote(entry.name)} is a file in the output, and is in the way of its folder ${quote(dir)}. Move or delete that file, and commit.`,
    );
  if (entry || !placed) return;
  const { tree, files } = await listOwnFiles(git, layouts.of(placed), name, placed);
  if (files.length > 0)
    refuse(
      `its folder ${quote(dir)} is gone from the default branch. If it was moved, set "dir" to where it is now. If it is no longer wanted, take the repo out of the config. To get it back, run "git read-tree -u --prefix=${dir}/ ${tree}" and commit.`,
    );
}

/** Refuses if people have moved a folder from where the config has it. `changes` are what they did to its files. */
export async function requireNotMoved(
  { layouts }: Pick<Run, "layouts">,
  { git, head, stored }: MergedOutput,
  record: StoredSource,
  changes: readonly Difference[],
): Promise<void> {
  const { name, placed, conflicts } = record;
  if (!head || !placed || changes.length === 0) return;
  await requireNotSwapped(git, layouts.current, name, stored.state.runs[lastImportOf(record).run]?.tip, head);
  const deleted = new Set(deletedPaths(changes));
  if (deleted.size === 0) return;

  const { files } = await listOwnFiles(git, layouts.of(placed), name, placed);
  // Moving most files into a subfolder is ordinary work. Moving all that "git mv *" takes is a move of the folder.
  const isEmptied = files.every((path) => deleted.has(path) || path.startsWith("."));
  const half = (isEmptied ? deleted.size : files.length) / 2;
  if (deleted.size <= half) return;
  const [dir, taken] = [dirIn(layouts.current, name), new Set(layouts.current.values())];
  const places = await countReappearances(git, placed, head, deleted);
  const [newDir] =
    places.find(([place, count]) => count > half && !taken.has(place) && (isEmptied || !isWithin(place, dir))) ?? [];
  if (!newDir) return;

  if (dir === "")
    refuse(
      `its files were moved from the root to ${quote(newDir)}, where updates cannot follow them. Move them back and keep them there for as long as you run updates, or take the repo out of the config.`,
    );
  const moved = `its folder ${quote(dir)} was moved to ${quote(newDir)}`;
  // People have merged commits that have the old folder. With the new one, the run would make other commits.
  for (const { tip } of conflicts)
    if (await containsCommit(git, head, tip))
      refuse(
        `${moved} while an update was stopped at a conflict. Move it back, finish the update, and then move it again and set "dir".`,
      );
  refuse(`${moved}. Set "dir": ${quote(newDir)} for it in the config, or move the folder back.`);
}

/** A source's folder in a commit, and the paths in it that are not in another source's folder. */
async function listOwnFiles(
  git: Git,
  layout: Layout,
  name: string,
  commit: string,
): Promise<{ tree: string; files: string[] }> {
  const inner = innerFolders(layout, name);
  const tree = await folderOf(git, commit, dirIn(layout, name));
  const paths = (await listFiles(git, tree)).map((file) => file.name);
  return { tree, files: paths.filter((path) => !inner.some((folder) => isWithin(path, folder))) };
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
  const diffs = await diffPair(git, await treeOf(git, from), await treeOf(git, to));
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
export async function countReappearances(
  git: Git,
  from: string,
  to: string,
  paths: ReadonlySet<string>,
): Promise<[string, number][]> {
  const counts = new Map<string, number>();
  for (const { before, after } of await diffPair(git, await treeOf(git, from), await treeOf(git, to))) {
    if (before || !after) continue;
    for (const folder of parentFolders(after.name))
      if (paths.has(relativeTo(after.name, folder))) counts.set(folder, (counts.get(folder) ?? 0) + 1);
  }
  return [...counts].sort(([, a], [, b]) => b - a);
}
