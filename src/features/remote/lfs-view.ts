import { appendFile, mkdir, mkdtemp, rm, symlink, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { recordPath } from "../../core/state/map-files.js";
import { NOBODY } from "../../lib/git/history/write-commits.js";
import { ObjectBatch } from "../../lib/git/objects/object-batch.js";
import { readObjects } from "../../lib/git/objects/read-objects.js";
import { MODE } from "../../lib/git/objects/trees.js";
import type { Git } from "../../lib/git/run/git.js";
import { createView, type Repository } from "../../lib/git/run/repositories.js";
import type { LfsPointer } from "../../lib/lfs/pointers.js";

export interface LfsSettings {
  /** The folder with the LFS objects. */
  readonly store: string;
  /** The commit whose `.lfsconfig` applies. Without one, the server is the remote's own. */
  readonly lfsConfigFrom: string | undefined;
}

/**
 * Gives `work` a scratch repository to run git-lfs in, with the objects and the config of `repository`. git-lfs has no
 * flag to ignore `.lfsconfig`. The folder is inside the git directory, so that the user's `includeIf` settings match.
 */
export async function withLfsView<T>(
  { git, commonDir }: Repository,
  { store, lfsConfigFrom }: LfsSettings,
  work: (view: Git) => Promise<T>,
): Promise<T> {
  await mkdir(recordPath(commonDir), { recursive: true });
  const dir = await mkdtemp(recordPath(commonDir, "lfs-view-"));
  try {
    const view = await createView(dir, git.processes, git.format, [commonDir]);
    await view.run(["config", "include.path", join(commonDir, "config")]);
    await appendFile(join(dir, "config"), "[core]\nbare = true\n[lfs]\nstorage = lfs\n");
    // git-lfs applies this config to a server on the same machine too. With an absolute `lfs.storage`, it would take the
    // store for the server's, copy nothing, and report success.
    await mkdir(store, { recursive: true });
    await symlink(store, join(dir, "lfs"), "junction");
    if (lfsConfigFrom) await writeFile(join(dir, "HEAD"), `${lfsConfigFrom}\n`);
    return await work(view);
  } finally {
    await rm(dir, { recursive: true, force: true });
  }
}

/** git-lfs fetches by commit. This writes one into the view that holds just these pointers, and returns its id. */
export async function commitPointers(view: Git, pointers: readonly LfsPointer[]): Promise<string> {
  const batch = new ObjectBatch(view);
  const blobs = pointers.map(({ blob }) => blob);
  // git-lfs reads blobs without git, and does not find those behind a quoted path in `objects/info/alternates`.
  await readObjects(view, blobs, (data) => void batch.add("blob", data));
  const tree = batch.addTree(blobs.map((id) => ({ mode: MODE.file, name: id, id })));
  const commit = batch.add("commit", `tree ${tree}\nauthor ${NOBODY}\ncommitter ${NOBODY}\n\n`);
  await batch.flush();
  return commit;
}
