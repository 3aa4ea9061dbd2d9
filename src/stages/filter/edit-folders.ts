import { sum } from "../../lib/collections.js";
import { EditedTree, type TreeEdit } from "../../lib/git/format/edited-tree.js";
import { emptyTree, formatOf, hashObject } from "../../lib/git/format/object-id.js";
import { ObjectBatch } from "../../lib/git/objects/object-batch.js";
import type { FolderEntry, FolderHistory } from "../../lib/survey/folder-history.js";
import { isWithin } from "../../lib/text/paths.js";
import type { FilterContext } from "./filter-context.js";

/** The new id of each entry that is kept. */
export type KeptEntries = ReadonlyMap<FolderEntry, string>;
/** The new id of each version of a folder that still has a file. */
type NewTrees = ReadonlyMap<string, string>;

/**
 * Writes each version of each folder with only the kept files in it, inner folders first. Returns the new root trees by
 * their old ids, and `files` with the kept folders added.
 */
export async function editFolders(
  folders: readonly FolderHistory[],
  files: KeptEntries,
  { source: { git, config }, onStep }: FilterContext,
): Promise<{ roots: NewTrees; kept: KeptEntries }> {
  const kept = new Map(files);
  const byPath = new Map<string, NewTrees>();
  const batch = new ObjectBatch(git);
  const total = sum(folders, ({ length }) => length);
  let done = 0;

  for (const folder of folders.toReversed()) {
    for (const entry of folder.entries()) {
      const id = entry.kind === "folder" && byPath.get(entry.path)?.get(entry.id);
      if (id) kept.set(entry, id);
    }
    const trees = new Map<string, string>();
    const isCopied = isWithin(folder.path, config.paths.subdirectory);
    for (const [old, id] of isCopied ? writeVersions(folder, kept, batch) : passOnInnerFolder(folder, kept)) {
      if (id) trees.set(old, id);
      if (++done % 512 === 0) onStep("filtering", done, total);
      const pause = batch.pause();
      if (pause) await pause;
    }
    byPath.set(folder.path, trees);
  }
  batch.store();
  return { roots: byPath.get("") ?? new Map(), kept };
}

/** Yields the old and the new id of each version. The new one is undefined if no file is left. */
function* writeVersions(
  folder: FolderHistory,
  kept: KeptEntries,
  batch: ObjectBatch,
): Generator<[string, string | undefined]> {
  const isAltered = (entry: FolderEntry): boolean => kept.get(entry) !== entry.id;
  if (folder.isCanonical && ![...folder.entries()].some(isAltered)) {
    for (const { id } of folder.versions()) yield [id, id === emptyTree(formatOf(id)) ? undefined : id];
    return;
  }
  const tree = new EditedTree();
  let altered = 0;
  let previous: string | undefined;
  for (const { id, removed, added, isCanonical } of folder.versions()) {
    altered += added.filter(isAltered).length - removed.filter(isAltered).length;
    const delta = tree.apply(toEdits(removed, added, kept));
    const { bytes } = tree;
    if (bytes.length === 0) previous = undefined;
    else if (altered === 0 && isCanonical) previous = id;
    else {
      const newId = hashObject(batch.format, "tree", bytes);
      batch.addVersion(newId, bytes, previous, delta);
      previous = newId;
    }
    yield [id, previous];
  }
}

function toEdits(removed: readonly FolderEntry[], added: readonly FolderEntry[], kept: KeptEntries): TreeEdit[] {
  const edits = new Map<string, TreeEdit>();
  for (const { sortKey } of removed) edits.set(sortKey, { sortKey, entry: undefined });
  for (const entry of added) {
    const [{ sortKey, mode }, id] = [entry, kept.get(entry)];
    edits.set(sortKey, { sortKey, entry: id === undefined ? undefined : { mode, id } });
  }
  return [...edits.values()];
}

/** Outside `subdirectory`, a folder keeps one entry at most: the folder on the way there, which takes its place. */
function* passOnInnerFolder(folder: FolderHistory, kept: KeptEntries): Generator<[string, string | undefined]> {
  let inner: string | undefined;
  for (const { id, removed, added } of folder.versions()) {
    if (removed.some((entry) => kept.has(entry))) inner = undefined;
    for (const entry of added) inner = kept.get(entry) ?? inner;
    yield [id, inner];
  }
}
