import { appendFile, mkdir, mkdtemp, rm, symlink, writeFile } from "node:fs/promises";
import { join } from "node:path";
import type { Git } from "../git/git.js";
import { createView, type Repository } from "../git/repositories.js";
import { recordPath } from "../state/map-files.js";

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
