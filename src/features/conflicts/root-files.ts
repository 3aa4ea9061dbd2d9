import type { Folder } from "../../core/folder.js";
import type { Run } from "../../core/model/run.js";
import { everHoisted } from "../../core/state/state.js";
import { fileOf } from "../../lib/git/history/revisions.js";
import { MODE } from "../../lib/git/objects/trees.js";
import type { Git } from "../../lib/git/run/git.js";
import type { FileChange } from "../../lib/stream/records.js";

/**
 * An exported commit has the generated root files, and the image of a source at the root does not. So an image that descends
 * from one looks as if it took them out. Returns those that the source has not really changed in `image`.
 */
export async function findUndoneRootFiles(
  { output, staging: { git } }: Run,
  { name, dir }: Folder,
  image: string,
): Promise<string[]> {
  const stored = output?.stored;
  const paths: string[] = [];
  for (const path of dir === "" && stored?.hasExports(name) ? everHoisted(stored.state) : [])
    if ((await fileOf(git, image, path)) === (await fileOf(git, stored?.source(name)?.placed ?? undefined, path)))
      paths.push(path);
  return paths;
}

/** The changes that make some files as a commit has them. */
export async function takeFiles(git: Git, commit: string | undefined, paths: readonly string[]): Promise<FileChange[]> {
  const changes: FileChange[] = [];
  for (const path of paths) {
    const content = await fileOf(git, commit, path);
    changes.push(content ? { type: "modify", mode: MODE.file, path, content } : { type: "delete", path });
  }
  return changes;
}
