import type { Folder } from "../../core/folder.js";
import type { Run } from "../../core/model/run.js";
import { mergeMessage } from "../../core/plan/plan.js";
import { RootGitmodules } from "../../core/submodules/root-file.js";
import { fileOf, treeOf } from "../../lib/git/history/revisions.js";
import { placeTree, writeGeneratedCommit } from "../../lib/git/history/write-commits.js";
import { ObjectBatch } from "../../lib/git/objects/object-batch.js";
import { addFiles, isRefusedPath } from "../../lib/git/objects/refused-paths.js";
import type { TreeEntry } from "../../lib/git/objects/trees.js";
import { GITMODULES } from "../../lib/gitmodules/gitmodules.js";
import type { FileChange } from "../../lib/stream/records.js";
import { parentFolders } from "../../lib/text/paths.js";
import type { FolderMerge } from "./folder-merger.js";

/** Writes the merge commit for a folder that was merged cleanly. */
export async function writeMerge(
  run: Run,
  parents: [string, string],
  folder: Folder,
  merged: FolderMerge,
): Promise<string> {
  const changes = await toFileChanges(run, parents[0], folder, merged);
  const commit = { parents, changes, message: mergeMessage([folder]), committer: run.config.committer };
  return writeGeneratedCommit(run.staging.git, commit);
}

/** The changes that apply a merged folder to the whole commit `head`. */
async function toFileChanges(run: Run, head: string, folder: Folder, { changes }: FolderMerge): Promise<FileChange[]> {
  const { git } = run.staging;
  const deletions: { type: "delete"; path: string }[] = [];
  const writes: FileChange[] = [];
  const refused: TreeEntry[] = [];
  for (const { path, after } of changes) {
    if (path === GITMODULES) {
      const gitmodules = new RootGitmodules(git, run.folders, new Map(), run.output);
      writes.push(...(await gitmodules.changesForEntries(await fileOf(git, head, GITMODULES), folder, after?.id)));
    } else if (after && isRefusedPath(after.name, after.mode)) refused.push(after);
    else if (after) writes.push({ type: "modify", mode: after.mode, path: after.name, content: after.id });
    else deletions.push({ type: "delete", path });
  }
  if (refused.length === 0) return [...deletions, ...writes];

  const batch = new ObjectBatch(git);
  const tree = await addFiles(git, batch, await treeOf(git, head), refused);
  await batch.flush();
  const replacedByFolders = new Set(refused.flatMap(({ name }) => parentFolders(name)));
  return [placeTree("", tree, git.format), ...deletions.filter(({ path }) => !replacedByFolders.has(path)), ...writes];
}
