import { Readable } from "node:stream";
import { finished } from "node:stream/promises";
import type { Git } from "../git/git.js";
import { idBytes } from "../git/object-id.js";
import { readObjects } from "../git/read-objects.js";
import type { OnStep } from "../report/progress.js";
import { joinPath } from "../text/paths.js";
import { type ListedObject, listObjects } from "./list-objects.js";
import { scanTree, type TreeVisitor } from "./scan-tree.js";

/** An entry that git treats specially, such as `.gitmodules` or `.git`. */
export interface SpecialEntry {
  name: string;
  mode: number;
  id: string;
  path: string;
  root: string;
}

export interface Survey {
  objects: ListedObject[];
  /** Trees that are not as git would write them, and the trees that may hold one of those. */
  suspects: ListedObject[];
  /** Each distinct one, where it last appears. */
  special: SpecialEntry[];
  /** The `.gitmodules` file of each tree that has one. */
  gitmodules: Map<string, string>;
}

/** Reads every tree below the roots once. */
export async function surveyTrees(git: Git, roots: readonly string[], onStep?: OnStep): Promise<Survey> {
  const objects: ListedObject[] = [];
  const trees: ListedObject[] = [];
  // Trees are read while git is still listing them.
  async function* treeIds(): AsyncGenerator<string> {
    for await (const batch of listObjects(git, roots)) {
      const found = batch.filter((object) => object.isTree);
      objects.push(...batch);
      trees.push(...found);
      if (found.length > 0) yield found.map(({ id }) => `${id}\n`).join("");
    }
  }
  const suspects = new Set<ListedObject>();
  const suspectIds = new Set<number>();
  const special = new Map<string, SpecialEntry>();
  const gitmodules = new Map<string, string>();

  let tree: ListedObject;
  let holdsSuspect = false;
  const visitor: TreeVisitor = {
    folder(idStart) {
      if (suspectIds.size > 0 && suspectIds.has(idStart)) holdsSuspect = true;
    },
    special(name, mode, id) {
      const key = `${id} ${mode} ${name}`;
      if (!special.has(key)) special.set(key, { name, mode, id, path: joinPath(tree.path, name), root: tree.root });
      if (name === ".gitmodules" && (mode & 0o170000) === 0o100000) gitmodules.set(tree.id, id);
    },
  };

  const scan = (data: Buffer, index: number): void => {
    tree = trees[index]!;
    holdsSuspect = false;
    if (index % 1024 === 0) onStep?.("trees", index, trees.length);
    if (scanTree(data, idBytes(git.format), visitor) && !holdsSuspect) return;
    // The trees above it were listed before it, under the same root. Later ones are caught by their entries.
    for (let at = index; at >= 0 && trees[at]!.root === tree.root; at--) {
      if (!tree.path.startsWith(trees[at]!.path)) continue;
      suspects.add(trees[at]!);
      suspectIds.add(parseInt(trees[at]!.id.slice(0, 8), 16) | 0);
    }
  };
  const ids = Readable.from(treeIds());
  if (roots.length > 0) await Promise.all([readObjects(git, ids, scan), finished(ids)]);
  return { objects, suspects: [...suspects], special: [...special.values()], gitmodules };
}
