import type { Folder } from "../../core/folder.js";
import type { Run } from "../../core/model/run.js";
import { changedPaths } from "../../lib/git/objects/diff-trees.js";
import { GITMODULES } from "../../lib/gitmodules/gitmodules.js";
import { mustGet } from "../../lib/maps.js";
import { isWithin } from "../../lib/text/paths.js";
import type { FolderMerge } from "./folder-merger.js";

/** A person's `git merge` sees the whole tree. Where it would follow a supposed rename out of the folder, it must look for none. */
export async function flagsForPeople(
  { staging: { git }, nesting, output }: Run,
  { dir }: Folder,
  tip: string,
  merged: FolderMerge,
): Promise<string[]> {
  const head = output?.head;
  if (!merged.isRelated || !head) return ["--allow-unrelated-histories"];
  const [tree = "", ...conflicts] = await git.list(
    ["merge-tree", "--write-tree", "-z", "--name-only", "--no-messages", head, tip],
    { allow: [1] },
  );
  const isOwn = (path: string): boolean =>
    isWithin(path, dir) && !mustGet(nesting, dir).some((inner) => isWithin(path, inner));
  const strays = [...conflicts, ...(await changedPaths(git, head, tree))].some(
    (path) => path && path !== GITMODULES && !isOwn(path),
  );
  // Git's default strategy ignored this option before version 2.50.
  return strays ? ["-s", "recursive", "-X", "no-renames"] : [];
}
