import { isMerged } from "../../core/model/output.js";
import type { Run } from "../../core/model/run.js";
import type { SourceResults } from "../../core/model/source-results.js";
import type { WrittenHistory } from "../../core/model/written.js";
import { dirIn, innerFolders } from "../../core/state/layouts.js";
import type { StoredFit, StoredRef } from "../../core/state/state.js";
import { RootGitmodules, type TakenFile } from "../../core/submodules/root-file.js";
import { pathWarning } from "../../core/warning.js";
import { fileOf, folderOf, treeOf } from "../../lib/git/history/revisions.js";
import {
  type CommitDraft,
  generatedIdentity,
  placeTree,
  readCommitters,
  writeCommits,
} from "../../lib/git/history/write-commits.js";
import { findEntries, isRegularFile, type TreeEntry } from "../../lib/git/objects/trees.js";
import { GITMODULES } from "../../lib/gitmodules/gitmodules.js";
import { byName, mustGet } from "../../lib/maps.js";
import type { FileChange } from "../../lib/stream/records.js";
import { quote } from "../../lib/text/display.js";
import { joinPath } from "../../lib/text/paths.js";
import { shortRef } from "../../lib/text/ref-name.js";
import { chooseAnchors, type Fitting, type Taken } from "./choose-anchors.js";
import { type Branch, listBranches } from "./list-branches.js";
import { folderIn, type MergedFolder, mergeFolders } from "./merge-folders.js";

/** A merged folder, the changes that take the conflicts out of it, and what the state says of it. */
interface Settled extends MergedFolder {
  readonly changes: readonly FileChange[];
  readonly record: Taken;
}

const MESSAGE = "Keep the monorepo's own changes\n\nWithout this commit, merging the branch would undo them.\n";

/**
 * Puts a merge on top of each branch of this run that would otherwise undo work on the default branch: people's changes to
 * its sources' folders, or the folder of a source that it does not have. It adds none of its sources' own commits.
 */
export async function fitBranches(
  run: Run,
  results: readonly SourceResults[],
  written: WrittenHistory,
): Promise<WrittenHistory> {
  const { output, staging, layouts, number } = run;
  if (!isMerged(output) || !run.shape.rewritesCommits) return written;
  const { stored } = output;
  const records = new Map(stored.state.sources.map(({ name, refs }) => [name, { name, refs }]));
  for (const { filtered } of results) {
    const { name, unmovedRefs } = filtered;
    records.set(name, { name, refs: [...unmovedRefs, ...mustGet(written.sources, name).movedRefs] });
  }
  const mayNeedFit = (ref: StoredRef): boolean => ref.run === number && (ref.shared || stored.leftOut.size > 0);
  const branches = listBranches([...records.values()], written, mayNeedFit);
  if (branches.length === 0) return written;
  const rankOf = ({ parts: [part] }: Branch): number => written.sharedBranches[part!.ref.to]?.rank ?? part!.rank;
  const sources = results.map(({ source }) => source);
  const fittings = (await chooseAnchors(run, output, sources, { maps: written.maps, branches, rankOf })).filter(
    ({ anchor, isOnBranch }) =>
      isOnBranch || [...layouts.of(anchor)].every(([name, dir]) => dir === dirIn(layouts.current, name)),
  );

  const toMerge = fittings.flatMap(({ anchor, folders }) =>
    folders.flatMap((folder) => (folder.base ? { folder, ours: anchor, merged: folder.base } : [])),
  );
  const jobs = toMerge.map(({ folder, ...job }) => ({ ...job, ...folder, theirs: folder.from, isInBoth: true }));
  const merges = await mergeFolders(staging.git, layouts, jobs);
  const merged = new Map<Taken, Settled>();
  for (const [index, { folder }] of toMerge.entries()) merged.set(folder, await settle(run, folder, merges[index]!));
  // Where people's changes conflict with the branch, a merge must show that, so the branch may not get a newer merge base.
  const hasConflict = (folder: Taken): boolean => Boolean(merged.get(folder)?.conflicts.length);
  const possible = fittings.filter(({ branch, rank, folders }) => rank <= rankOf(branch) || !folders.some(hasConflict));

  const drafts: (CommitDraft & { fitting: Fitting })[] = [];
  for (const fitting of possible) {
    const parents = [fitting.branch.tip, fitting.anchor];
    const committer = generatedIdentity(run.config.committer, [
      ...(await readCommitters(staging.git, parents)).values(),
    ]);
    drafts.push({ fitting, parents, committer, message: MESSAGE, changes: await compose(run, fitting, merged) });
  }
  const fits = new Map<Branch, StoredFit>();
  for (const [{ fitting }, id] of await writeCommits(staging.git, drafts)) {
    const { branch, rank, isOnBranch } = fitting;
    if (rank <= rankOf(branch) && (await treeOf(staging.git, id)) === (await treeOf(staging.git, branch.tip))) continue;
    const folders = fitting.folders.map((folder) => merged.get(folder)?.record ?? folder);
    const anchor = isOnBranch ? fitting.anchor : undefined;
    fits.set(branch, { id, over: branch.tip, rank, anchor, branchRank: Math.max(rank, rankOf(branch)), folders });
  }
  const warnings = possible.flatMap(({ branch, isOnBranch, folders }) =>
    pathWarning(
      "branch-overwritten",
      folders.flatMap((folder) =>
        isOnBranch
          ? (merged.get(folder)?.conflicts ?? []).map((path) => joinPath(dirIn(layouts.current, folder.source), path))
          : [],
      ),
      (list) =>
        `People's changes on ${quote(shortRef(branch.parts[0]!.ref.to))} conflict with the sources' in these files, and the imported branch has the sources' version: ${list}. Make those changes again on top of it.`,
    ),
  );
  return { ...withFits(written, fits), warnings: [...written.warnings, ...warnings] };
}

/** A file that conflicts stays as the source has it. If a conflict has to do with a rename of people's, the whole folder does. */
async function settle({ staging: { git }, layouts }: Run, taken: Taken, merged: MergedFolder): Promise<Settled> {
  const { source, from, base } = taken;
  const { conflicts } = merged;
  if (conflicts.length === 0) return { ...merged, changes: [], record: taken };
  const [theirs, before] = [await folderIn(git, layouts, from, source), await folderIn(git, layouts, base!, source)];
  const found = await findEntries(git, [theirs, before], conflicts);
  const fileIn = (tree: string, path: string): TreeEntry | undefined =>
    found.get(tree)?.find(({ name }) => name === path);
  const isSimple = (path: string): boolean => {
    const entry = fileIn(theirs, path) ?? fileIn(before, path);
    return entry !== undefined && isRegularFile(entry);
  };
  if (!conflicts.every(isSimple)) return { tree: theirs, conflicts, changes: [], record: { source, from } };
  const changes = conflicts.map((name): FileChange => {
    const [entry, path] = [fileIn(theirs, name), joinPath(dirIn(layouts.current, source), name)];
    return entry ? { type: "modify", mode: entry.mode, path, content: entry.id } : { type: "delete", path };
  });
  return { ...merged, changes, record: { ...taken, kept: conflicts } };
}

/** The anchor's tree with the folders replaced. */
async function compose(
  { staging: { git }, folders: all, layouts, output }: Run,
  { anchor, folders }: Fitting,
  merged: ReadonlyMap<Taken, Settled>,
): Promise<FileChange[]> {
  const trees = new Map<string, string>();
  const files: TakenFile[] = [];
  for (const each of folders) {
    const folder = mustGet(byName(all), each.source);
    trees.set(folder.dir, merged.get(each)?.tree ?? (await folderIn(git, layouts, each.from, each.source)));
    files.push({ folder, blob: await fileOf(git, each.from, GITMODULES) });
  }
  for (const { folder } of files)
    for (const inner of innerFolders(layouts.current, folder.name).map((path) => joinPath(folder.dir, path)))
      if (!trees.has(inner)) trees.set(inner, await folderOf(git, anchor, inner));
  const gitmodules = new RootGitmodules(git, all, new Map(), output);
  return [
    placeTree("", await treeOf(git, anchor), git.format),
    ...[...trees].sort(([a], [b]) => a.length - b.length).map(([dir, tree]) => placeTree(dir, tree, git.format)),
    ...folders.flatMap((each) => merged.get(each)?.changes ?? []),
    ...(await gitmodules.changesForMerge(await fileOf(git, anchor, GITMODULES), files, false)),
  ];
}

function withFits(written: WrittenHistory, fits: ReadonlyMap<Branch, StoredFit>): WrittenHistory {
  const byRef = new Map([...fits].flatMap(([{ parts }, fit]) => parts.map(({ ref }) => [ref, fit] as const)));
  const sharedBranches = { ...written.sharedBranches };
  for (const [{ to, shared }, { id, branchRank }] of byRef) if (shared) sharedBranches[to] = { id, rank: branchRank };
  const sources = Array.from(written.sources, ([name, source]) => {
    const movedRefs = source.movedRefs.map((ref) => ({ ...ref, new: byRef.get(ref)?.id ?? ref.new }));
    return [name, { ...source, movedRefs }] as const;
  });
  const distinct = [...new Map([...fits.values()].map((fit) => [fit.id, fit])).values()];
  const generatedMerges = [...written.generatedMerges, ...distinct.map(({ id }) => id)];
  return { ...written, sources: new Map(sources), sharedBranches, fits: distinct, generatedMerges };
}
