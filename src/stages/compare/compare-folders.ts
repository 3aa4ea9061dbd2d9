import { diffTrees } from "../../git/diff-trees.js";
import { existingObjects } from "../../git/read-objects.js";
import { treeOf } from "../../git/revisions.js";
import { byName, mustGet } from "../../maps.js";
import type { FilteredHistory } from "../../model/filtered.js";
import type { Folder } from "../../model/folder.js";
import type { FolderStatus, OpenedOutput } from "../../model/output.js";
import type { Run } from "../../model/run.js";
import { conflictBranch } from "../../output/conflict-branch.js";
import { type CommitMap, importedTipOf } from "../../state/state.js";
import { GITMODULES } from "../../submodules/gitmodules.js";
import { changesEntriesOf } from "../../submodules/root-file.js";
import { isWithin, type Nesting } from "../../text/paths.js";

/** Finds out what has happened in the output to each source that an earlier run imported. */
export async function compareFolders(
  { output, nesting }: Run,
  histories: readonly FilteredHistory[],
): Promise<ReadonlyMap<string, FolderStatus>> {
  const statuses = new Map<string, FolderStatus>();
  if (!output?.stored) return statuses;
  const records = byName(output.stored.state.sources);
  for (const history of histories) {
    const record = records.get(history.name);
    if (!record) continue;
    const hasMoved = history.tip !== importedTipOf(record);
    statuses.set(history.name, {
      diverged: hasMoved && record.placed !== null && (await hasDiverged(output, history, record.placed, nesting)),
      lostImages: await findLostImages(output, history, mustGet(output.stored.maps, history.name)),
    });
  }
  return statuses;
}

/** Once people delete a branch, a clone no longer gets the images that only that branch had. */
async function findLostImages(
  { git }: OpenedOutput,
  { commits }: FilteredHistory,
  map: CommitMap,
): Promise<Set<string>> {
  const offTimeline = [...commits.keys()].flatMap((id) => {
    const entry = map.get(id);
    return (entry?.role === "side" && entry.to) || [];
  });
  const present = await existingObjects(git, offTimeline);
  return new Set(offTimeline.filter((id) => !present.has(id)));
}

async function hasDiverged(
  { git, head, refs, stored }: OpenedOutput,
  { name, dir }: Folder,
  lastSyncedCommit: string,
  nesting: Nesting,
): Promise<boolean> {
  if (refs.has(conflictBranch(name))) return true;
  const innerFolders = mustGet(nesting, dir);
  const isOwn = (path: string): boolean => isWithin(path, dir) && !innerFolders.some((inner) => isWithin(path, inner));
  const pathspec = dir === "" ? [] : ["--", `:(literal)${dir}`, GITMODULES];
  const diffs = await diffTrees(git, [[await treeOf(git, lastSyncedCommit), await treeOf(git, head)]], pathspec);
  for (const { before, after } of diffs.flat()) {
    const path = (before ?? after)!.name;
    // The folder's entries in the root .gitmodules are part of it. A hoisted file is merge-repos' own work.
    const isChanged =
      path === GITMODULES
        ? await changesEntriesOf(git, isOwn, before?.id, after?.id)
        : isOwn(path) && !(after && after.id === stored?.state.hoisted[path]);
    if (isChanged) return true;
  }
  return false;
}
