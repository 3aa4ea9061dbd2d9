import { parseCommit } from "../../lib/git/format/headers.js";
import type { FastImport } from "../../lib/git/history/fast-import.js";
import { commitRecord, NOBODY } from "../../lib/git/history/write-commits.js";
import { ObjectBatch } from "../../lib/git/objects/object-batch.js";
import { readObjects } from "../../lib/git/objects/read-objects.js";
import { addFiles, isRefusedPath } from "../../lib/git/objects/refused-paths.js";
import { isBlob, type TreeEntry } from "../../lib/git/objects/trees.js";
import type { Git } from "../../lib/git/run/git.js";
import { mustGet } from "../../lib/maps.js";
import type { FileChange } from "../../lib/stream/records.js";
import { measureBlobs } from "../../lib/survey/measure-blobs.js";
import type { CommitVisit, PlacedChange } from "./file-state.js";
import type { FilteredChange } from "./filter-versions.js";

/** Has fast-import build each commit's tree, on a scratch commit. Returns the trees by the commits' ids. */
export async function importTrees(
  git: Git,
  importer: FastImport,
  changes: ReadonlyMap<string, readonly FilteredChange[]>,
  visits: Iterable<CommitVisit<FilteredChange>>,
): Promise<Map<string, string>> {
  // This names a missing file and its remedy. Fast-import would only fail on it.
  const unchanged = new Map<string, { id: string; path: string; isTree: false }>();
  for (const list of changes.values())
    for (const { path, file, original } of list)
      if (file && !original && isBlob(file)) unchanged.set(file.id, { id: file.id, path, isTree: false });
  await measureBlobs(git, { objects: [...unchanged.values()] });
  const marks = new Map<string, number>();
  const refusedPaths = new Set<string>();
  const refusedFiles = new Map<string, TreeEntry[]>();
  for (const visit of visits) {
    for (const { target, file } of visit.changes)
      if (file && isRefusedPath(target, file.mode)) refusedPaths.add(target);
    if (refusedPaths.size > 0) refusedFiles.set(visit.commit.id, listRefusedFiles(visit, refusedPaths));
    const mark = marks.size + 1;
    const parent = marks.get(visit.commit.parents[0] ?? "");
    marks.set(visit.commit.id, mark);
    const parents = parent ? [`:${parent}`] : [];
    importer.commit(commitRecord({ parents, committer: NOBODY, message: "", changes: fileChanges(visit) }, mark));
    await importer.drain();
  }
  await importer.finish();

  const ids = [...marks.keys()];
  const trees = new Map<string, string>();
  await readObjects(git, importer.ids, (data, index) => void trees.set(ids[index]!, parseCommit(data).tree));
  const batch = new ObjectBatch(git);
  for (const [id, files] of refusedFiles)
    if (files.length > 0) trees.set(id, await addFiles(git, batch, mustGet(trees, id), files));
  await batch.flush();
  return trees;
}

/** The files of a commit that fast-import does not write. `paths` has all that they can be at. */
function listRefusedFiles({ state }: CommitVisit<PlacedChange>, paths: ReadonlySet<string>): TreeEntry[] {
  return [...paths].flatMap((name) => {
    const file = state.at(name)[0]?.file;
    return file && isRefusedPath(name, file.mode) ? { ...file, name } : [];
  });
}

/** What one commit changes in the filtered folder. */
function fileChanges({ changes, replaced, state }: CommitVisit<PlacedChange>): FileChange[] {
  const touched = new Set([...replaced, ...changes].flatMap((change) => (change?.file ? change.target : [])));
  const deleted: FileChange[] = [];
  const written: FileChange[] = [];
  for (const path of touched) {
    const [first] = state.at(path);
    if (!first?.file) {
      deleted.push({ type: "delete", path });
      continue;
    }
    const { mode, id } = first.file;
    if (isRefusedPath(path, mode)) deleted.push({ type: "delete", path });
    else written.push({ type: "modify", mode, path, content: id });
  }
  return deleted.concat(written);
}
