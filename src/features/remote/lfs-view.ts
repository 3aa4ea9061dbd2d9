import { appendFile, mkdir, symlink, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { NOBODY } from "../../lib/git/history/write-commits.js";
import { ObjectBatch } from "../../lib/git/objects/object-batch.js";
import { readObjects } from "../../lib/git/objects/read-objects.js";
import { MODE } from "../../lib/git/objects/trees.js";
import type { Git } from "../../lib/git/run/git.js";
import type { Repository } from "../../lib/git/run/repositories.js";
import type { LfsPointer } from "../../lib/lfs/pointers.js";
import { withInnerView } from "./inner-view.js";

export interface LfsSettings {
  /** The folder with the LFS objects. */
  readonly store: string;
  /** The commit whose `.lfsconfig` applies. Without one, the server is the remote's own. */
  readonly lfsConfigFrom: string | undefined;
}

/** Gives `work` a view of `repository` to run git-lfs in, as git-lfs has no flag to ignore `.lfsconfig`. */
export function withLfsView<T>(
  repository: Repository,
  { store, lfsConfigFrom }: LfsSettings,
  work: (view: Git) => Promise<T>,
): Promise<T> {
  return withInnerView(repository, async (view) => {
    await appendFile(join(view.dir, "config"), "[lfs]\nstorage = lfs\n");
    // git-lfs applies this config to a server on the same machine too. With an absolute `lfs.storage`, it would take the
    // store for the server's, copy nothing, and report success.
    await mkdir(store, { recursive: true });
    await symlink(store, join(view.dir, "lfs"), "junction");
    if (lfsConfigFrom) await writeFile(join(view.dir, "HEAD"), `${lfsConfigFrom}\n`);
    return work(view);
  });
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
