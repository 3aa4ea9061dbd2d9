// A shortcut for rules that leave each file in its folder. What they make of a tree depends only on that tree and its path,
// so each tree is made once, from what the survey has read. `rewrite-trees.ts` is the general way, with the same results.

import { append } from "../../lib/collections.js";
import type { Commits } from "../../lib/git/format/commit.js";
import { emptyTree } from "../../lib/git/format/object-id.js";
import type { PathChange } from "../../lib/git/history/export-changes.js";
import { FastImport } from "../../lib/git/history/fast-import.js";
import { listFiles } from "../../lib/git/objects/trees.js";
import { mustGet } from "../../lib/maps.js";
import type { FolderEntry, FolderHistory, KnownTrees } from "../../lib/survey/folder-history.js";
import { type ObjectList, ObjectLister } from "../../lib/survey/object-list.js";
import { isWithin, joinPath, relativeTo } from "../../lib/text/paths.js";
import { editFolders, type KeptEntries } from "./edit-folders.js";
import type { FilterContext } from "./filter-context.js";
import { type FilteredChange, filterVersions, type LooseBlobs } from "./filter-versions.js";
import { placeFiles } from "./place-files.js";
import type { RewrittenTrees } from "./rewrite-trees.js";

export async function rewriteInPlace(
  commits: Commits,
  { rootOf, folders }: KnownTrees,
  loose: LooseBlobs,
  context: FilterContext,
): Promise<RewrittenTrees> {
  const { git, tip, config } = context.source;
  const { subdirectory } = config.paths;
  // The rules see each version of each file once, as the change of some commit that has it.
  const commitOf = new Map(Array.from(commits.keys(), (id) => [rootOf(id), id]));
  const entries = new Map<string, FolderEntry[]>();
  for (const folder of folders)
    for (const entry of folder.entries())
      if (entry.kind !== "folder") append(entries, mustGet(commitOf, entry.root), entry);
  const toChange = (entry: FolderEntry): PathChange => ({ path: entry.path, file: entry });
  const listed = new Map(Array.from(entries, ([commit, list]) => [commit, list.map(toChange)]));
  const importer = new FastImport(git);
  const placed = await placeFiles(commits, listed, context);
  const { changes, ...versions } = await filterVersions(listed, placed, loose, context, importer);
  const blobsStored = git.processes.track(importer.finish());

  const files = new Map<FolderEntry, string>();
  for (const [commit, list] of entries)
    for (const [index, { file }] of mustGet(changes, commit).entries()) if (file) files.set(list[index]!, file.id);
  const { roots, kept } = await editFolders(folders, files, context);
  await blobsStored;
  const trees = new Map(Array.from(commits.keys(), (id) => [id, roots.get(rootOf(id)) ?? emptyTree(git.format)]));
  const atTip = (commits.has(tip) ? await listFiles(git, mustGet(trees, tip)) : []).map(
    ({ name, mode, id }): FilteredChange => ({ path: joinPath(subdirectory, name), target: name, file: { mode, id } }),
  );
  return {
    ...versions,
    trees,
    atTip: new Map(atTip.map((change) => [change.path, change])),
    survey: surveyKept(folders, kept, roots, subdirectory),
  };
}

/** What a survey of the new trees would find. */
function surveyKept(
  folders: readonly FolderHistory[],
  kept: KeptEntries,
  roots: ReadonlyMap<string, string>,
  subdirectory: string,
): ObjectList {
  const lister = new ObjectLister(roots.values());
  for (const folder of folders.filter(({ path }) => isWithin(path, subdirectory))) {
    for (const entry of folder.entries()) {
      const id = kept.get(entry);
      if (id)
        lister.add({ ...entry, id, path: relativeTo(entry.path, subdirectory), root: mustGet(roots, entry.root) });
    }
  }
  return lister.finish();
}
