import type { Folder } from "../../core/folder.js";
import type { Run } from "../../core/model/run.js";
import { mergeCommits } from "../../lib/git/history/merge-commits.js";
import { changedPaths } from "../../lib/git/objects/diff-trees.js";
import { GITMODULES } from "../../lib/gitmodules/gitmodules.js";
import { mustGet } from "../../lib/maps.js";
import { isWithin } from "../../lib/text/paths.js";
import type { Conflict } from "./conflict.js";
import type { FolderMerge } from "./folder-merger.js";

/**
 * Tries a person's plain `git merge`, which sees the whole tree and knows of no squash. Where it would follow a supposed rename
 * out of the folder, it must look for none.
 */
export async function advisePeople(
  { staging: { git }, nesting, output }: Run,
  { dir }: Folder,
  tip: string,
  merged: FolderMerge,
): Promise<Pick<Conflict, "mergeFlags" | "atRisk">> {
  const head = output?.head;
  if (!merged.isRelated || !head) return { mergeFlags: ["--allow-unrelated-histories"], atRisk: [] };
  const { tree, conflicts } = await mergeCommits(git, head, tip);
  const changed = new Set([...conflicts, ...(await changedPaths(git, head, tree))]);
  const wanted = new Set([...merged.conflicts, ...merged.changes.map(({ path }) => path)]);
  const isOwn = (path: string): boolean =>
    isWithin(path, dir) && !mustGet(nesting, dir).some((inner) => isWithin(path, inner));
  const strays = [...changed].some((path) => path !== GITMODULES && !isOwn(path));
  const differs = (path: string): boolean =>
    !conflicts.includes(path) && (changed.has(path) !== wanted.has(path) || merged.conflicts.includes(path));
  return {
    // Git's default strategy ignored this option before version 2.50.
    mergeFlags: strays ? ["-s", "recursive", "-X", "no-renames"] : [],
    atRisk: [...new Set([...changed, ...wanted])].filter(differs).sort(),
  };
}
