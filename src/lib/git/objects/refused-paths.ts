// Since git 2.48, fast-import refuses to write a file at a path that could not be checked out, though it takes a whole tree
// that has one. So such files are put into their trees here, with every version of git alike.

import { groupBy } from "../../collections.js";
import { emptyTree } from "../format/object-id.js";
import type { Git } from "../run/git.js";
import type { ObjectBatch } from "./object-batch.js";
import { loadObject } from "./read-objects.js";
import { isFolder, MODE, parseTree, type TreeEntry } from "./trees.js";

/** What fast-import refuses even with `core.protectNTFS` and `core.protectHFS` off. */
export function isRefusedPath(path: string, mode: string, platform = process.platform): boolean {
  if (platform === "win32" && /\\|^.:/u.test(path)) return true;
  return /(^|\/)(\.\.?|\.git)(\/|$)/i.test(path) || (mode === MODE.link && /(^|\/)\.gitmodules(\/|$)/i.test(path));
}

/** Adds to `batch` the tree that has these files too, each named by its path, and returns its id. */
export async function addFiles(
  git: Git,
  batch: ObjectBatch,
  tree: string,
  files: readonly TreeEntry[],
): Promise<string> {
  const entries = new Map(parseTree(await loadObject(git, tree), git.format).map((entry) => [entry.name, entry]));
  for (const [name, group] of groupBy(files, (file) => file.name.split("/")[0]!)) {
    const existing = entries.get(name);
    const folder = existing && isFolder(existing) ? existing.id : emptyTree(git.format);
    const below = group.map((file) => ({ ...file, name: file.name.slice(name.length + 1) }));
    const file = group.find((each) => each.name === name);
    entries.set(name, file ?? { name, mode: MODE.folder, id: await addFiles(git, batch, folder, below) });
  }
  return batch.addTree([...entries.values()]);
}
