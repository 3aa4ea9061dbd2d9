import { emptyTree } from "../../lib/git/format/object-id.js";
import { ObjectBatch } from "../../lib/git/objects/object-batch.js";
import { TreeBuilder } from "../../lib/git/objects/tree-builder.js";
import { entryKind, MODE } from "../../lib/git/objects/trees.js";
import type { Git } from "../../lib/git/run/git.js";
import { mustGet } from "../../lib/maps.js";
import type { KnownTrees } from "../../lib/survey/folder-history.js";
import { type ObjectList, ObjectLister } from "../../lib/survey/object-list.js";
import { specialName } from "../../lib/survey/special-files.js";
import { toBytes } from "../../lib/text/bytes.js";
import type { CommitVisit, PlacedChange } from "./file-state.js";
import { pathInWhole, type WholeFolders } from "./whole-folders.js";

/** Builds each commit's tree in memory, and lists what a survey of those would find. */
export async function buildTrees(
  git: Git,
  visits: Iterable<CommitVisit<PlacedChange>>,
  known: KnownTrees,
  whole: WholeFolders,
): Promise<{ trees: Map<string, string>; survey: ObjectList }> {
  const opened = known.folders.filter(({ path }) => !whole.has(path));
  const stored = new Set(opened.flatMap((folder) => folder.trees()));
  const wholeTargets = new Set(whole.values());
  const batch = new ObjectBatch(git);
  const folders: [id: string, path: string][] = [];
  const builder = new TreeBuilder(batch, (id, path) => {
    if (path !== "") folders.push([id, path]);
    return stored.size === stored.add(id).size;
  });

  const lister = new ObjectLister([]);
  const specialNames = new Map<string, string | undefined>();
  const list = (path: string, mode: string, id: string, root: string): void => {
    if (!specialNames.has(path)) {
      const name = toBytes(path.slice(path.lastIndexOf("/") + 1));
      specialNames.set(path, specialName(name, { name: 0, nul: name.length }));
    }
    lister.add({ path, kind: entryKind(parseInt(mode, 8)), mode, id, specialName: specialNames.get(path), root });
  };

  const trees = new Map<string, string>();
  for (const { commit, changes, state } of visits) {
    // The builder has the files of the commit that was visited last, which need not be this one's parent.
    for (const path of state.touched) builder.set(path, state.at(path)[0]?.file, wholeTargets.has(path));
    state.touched.clear();
    const root = builder.write();
    trees.set(commit.id, root ?? emptyTree(git.format));
    if (!root) continue;
    lister.addRoot(root);
    for (const [id, path] of folders.splice(0)) list(path, MODE.folder, id, root);
    for (const { target, file } of changes) if (file) list(target, file.mode, file.id, root);
    const pause = batch.pause();
    if (pause) await pause;
  }
  batch.store();

  const newRoots = new Map(Array.from(trees, ([commit, root]) => [known.rootOf(commit), root]));
  for (const folder of known.folders.filter(({ path }) => whole.has(path)))
    for (const entry of folder.entries())
      lister.add({ ...entry, path: pathInWhole(entry.path, whole)!, root: mustGet(newRoots, entry.root) });
  return { trees, survey: lister.finish() };
}
