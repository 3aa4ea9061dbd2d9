// A shortcut for rules that leave each file in its folder. What they make of a tree depends only on that tree and its path,
// so each tree is made once, from what the survey has read. `rewrite-trees.ts` is the general way, with the same results.

import { append } from "../../collections.js";
import type { PathChange } from "../../git/export-changes.js";
import { FastImport } from "../../git/fast-import.js";
import { emptyTree } from "../../git/object-id.js";
import { listFiles } from "../../git/trees.js";
import { mustGet } from "../../maps.js";
import type { Commits } from "../../model/commit.js";
import type { FolderEntry, FolderHistory } from "../../survey/folder-history.js";
import type { SpecialEntry } from "../../survey/special-files.js";
import type { ListedObject, ObjectList } from "../../survey/survey-trees.js";
import { isWithin, joinPath, relativeTo } from "../../text/paths.js";
import { editFolders, type KeptEntries } from "./edit-folders.js";
import type { FilterContext } from "./filter-context.js";
import { type FilteredChange, filterVersions, type LooseBlobs } from "./filter-versions.js";
import { placeFiles } from "./place-files.js";
import type { RewrittenTrees } from "./rewrite-trees.js";

/** `rootOf` gives a commit's tree as `folders` has it, before any repair. */
export async function rewriteInPlace(
  commits: Commits,
  rootOf: (commit: string) => string,
  folders: readonly FolderHistory[],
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
  const objects = new Map<string, ListedObject>();
  const otherPaths = new Map<string, ObjectList["otherPaths"][number]>();
  const special = new Map<string, SpecialEntry>();
  for (const id of roots.values()) objects.set(id, { id, isTree: true, path: "", root: id });
  for (const folder of folders.filter(({ path }) => isWithin(path, subdirectory))) {
    for (const entry of folder.entries()) {
      const id = kept.get(entry);
      if (id === undefined) continue;
      const { kind, mode, specialName: name } = entry;
      const [path, root] = [relativeTo(entry.path, subdirectory), mustGet(roots, entry.root)];
      if (name && !special.has(`${id} ${mode} ${name}`))
        special.set(`${id} ${mode} ${name}`, { name, kind, id, path, root });
      const listed = objects.get(id);
      if (kind === "submodule" || (listed && listed.path !== path)) otherPaths.set(`${id} ${path}`, { id, path });
      else if (!listed) objects.set(id, { id, isTree: kind === "folder", path, root });
    }
  }
  return {
    objects: [...objects.values()],
    otherPaths: [...otherPaths.values()],
    irregularTrees: [],
    specialEntries: [...special.values()],
  };
}
