import { MergeReposError } from "../../lib/errors.js";
import type { Commits, SourceCommit } from "../../lib/git/format/commit.js";
import { parseCommit } from "../../lib/git/format/headers.js";
import { exportChanges } from "../../lib/git/history/export-changes.js";
import { FastImport } from "../../lib/git/history/fast-import.js";
import { commitRecord, NOBODY } from "../../lib/git/history/write-commits.js";
import { ObjectBatch } from "../../lib/git/objects/object-batch.js";
import { readObjects } from "../../lib/git/objects/read-objects.js";
import { addFiles, isRefusedPath } from "../../lib/git/objects/refused-paths.js";
import { MODE, type TreeEntry } from "../../lib/git/objects/trees.js";
import { mustGet } from "../../lib/maps.js";
import type { FileChange } from "../../lib/stream/records.js";
import { measureBlobs } from "../../lib/survey/measure-blobs.js";
import type { ObjectList } from "../../lib/survey/object-list.js";
import { quote } from "../../lib/text/display.js";
import { type CommitVisit, type PlacedChange, walkStates } from "./file-state.js";
import type { FilterContext } from "./filter-context.js";
import { type FilteredChange, type FilteredVersions, filterVersions, type LooseBlobs } from "./filter-versions.js";
import { placeFiles } from "./place-files.js";

export interface RewrittenTrees extends Omit<FilteredVersions, "changes"> {
  /** The new tree of each commit, by the commit's id. */
  readonly trees: ReadonlyMap<string, string>;
  /** The kept files of the default branch's tip, by their paths in the source. */
  readonly atTip: ReadonlyMap<string, FilteredChange>;
  /** All that the new trees hold, if that is known without reading them. */
  readonly survey?: ObjectList;
}

/**
 * Runs a whole history's fast-export stream through the path and content rules. The new trees are
 * built in the source's scratch repository, so what is dropped never comes near the output.
 */
export async function rewriteTrees(
  commits: Commits,
  altered: readonly SourceCommit[],
  loose: LooseBlobs,
  context: FilterContext,
): Promise<RewrittenTrees> {
  const { git } = context.source;
  const exported = await exportChanges(git, commits, altered, context.onStep);
  const placed = await placeFiles(commits, exported, context);
  const importer = new FastImport(git);
  const { changes, ...versions } = await filterVersions(exported, placed, loose, context, importer);

  // This names a missing file and its remedy. Fast-import would only fail on it.
  const unchanged = new Map<string, { id: string; path: string; isTree: false }>();
  for (const list of changes.values())
    for (const { path, file, original } of list)
      if (file && !original && file.mode !== MODE.submodule)
        unchanged.set(file.id, { id: file.id, path, isTree: false });
  await measureBlobs(git, { objects: [...unchanged.values()] });
  const marks = new Map<string, number>();
  let atTip = new Map<string, FilteredChange>();
  const refusedPaths = new Set<string>();
  const refusedFiles = new Map<string, TreeEntry[]>();
  for (const visit of walkStates(commits, changes)) {
    for (const { target, file } of visit.changes)
      if (file && isRefusedPath(target, file.mode)) refusedPaths.add(target);
    if (refusedPaths.size > 0) refusedFiles.set(visit.commit.id, listRefusedFiles(visit, refusedPaths));
    if (visit.commit.id === context.source.tip) atTip = new Map(visit.state.files);
    const mark = marks.size + 1;
    const parent = marks.get(visit.commit.parents[0] ?? "");
    marks.set(visit.commit.id, mark);
    const parents = parent ? [`:${parent}`] : [];
    importer.commit(commitRecord({ parents, committer: NOBODY, message: "", changes: fileChanges(visit) }, mark));
    if (mark % 512 === 0) context.onStep("filtering", mark, commits.size);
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
  return { ...versions, trees, atTip };
}

/** The files of a commit that fast-import does not write. `paths` has all that they can be at. */
function listRefusedFiles({ state }: CommitVisit<PlacedChange>, paths: ReadonlySet<string>): TreeEntry[] {
  return [...paths].flatMap((name) => {
    const file = state.at(name)[0]?.file;
    return file && isRefusedPath(name, file.mode) ? { ...file, name } : [];
  });
}

/** What one commit changes in the filtered folder. It throws if two different files land on one path. */
function fileChanges({ commit, changes, replaced, state }: CommitVisit<PlacedChange>): FileChange[] {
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
    const rival = state
      .rivalsOf(first)
      .find(({ target, file }) => target !== path || file?.id !== id || file.mode !== mode);
    if (rival) {
      const clash = `${quote(first.path)} and ${quote(rival.path)} would both get the path ${quote(path.length < rival.target.length ? path : rival.target)}`;
      throw new MergeReposError("filter", `${clash} in commit ${commit.id}. Exclude or rename one of them.`);
    }
    if (isRefusedPath(path, mode)) deleted.push({ type: "delete", path });
    else written.push({ type: "modify", mode, path, content: id });
  }
  return deleted.concat(written);
}
