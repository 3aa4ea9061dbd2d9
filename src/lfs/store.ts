import { existsSync } from "node:fs";
import { mkdir, readdir, rename } from "node:fs/promises";
import { basename, dirname, join, resolve } from "node:path";
import { MergeReposError } from "../errors.js";
import type { Git } from "../git/git.js";
import type { Repository } from "../git/repositories.js";

/** `otherwise` ends the message, with what to do besides installing git-lfs. */
export async function requireLfs(git: Git, otherwise: string): Promise<void> {
  if (await git.test(["lfs", "version"])) return;
  throw new MergeReposError(
    "git",
    `there are Git LFS files, but git-lfs is not installed. Install git-lfs, ${otherwise}.`,
  );
}

/** Sets a repository up for LFS, so that checkouts give the real files and a plain `git push` sends the objects. */
export async function installLfs({ git, workTree }: Repository): Promise<void> {
  // git-lfs exits with 2 if people have hooks of their own, which it then leaves alone.
  await git.run(["lfs", "install", "--local"], { workTree, allow: [2] });
}

/** The environment for a checkout in which a file whose LFS object was not carried stays a pointer. */
export const KEEP_POINTERS = { GIT_LFS_SKIP_DOWNLOAD_ERRORS: "1" };

/** The folder in which a repository keeps its LFS objects. */
export async function lfsStore({ git, commonDir }: Repository): Promise<string> {
  return resolve(commonDir, (await git.text(["config", "lfs.storage"], { allow: [1] })) || "lfs");
}

export async function listLfsObjects(store: string): Promise<string[]> {
  const folder = join(store, "objects");
  const files = existsSync(folder) ? await readdir(folder, { recursive: true }) : [];
  return files.map((file) => basename(file)).filter((name) => /^[0-9a-f]{64}$/.test(name));
}

/** Moves all objects from one store to another, and returns how many there were. */
export async function moveLfsObjects(from: string, to: string): Promise<number> {
  const oids = await listLfsObjects(from);
  for (const oid of oids) await moveFile(lfsObjectPath(from, oid), lfsObjectPath(to, oid));
  return oids.length;
}

export function lfsObjectPath(store: string, oid: string): string {
  return join(store, "objects", oid.slice(0, 2), oid.slice(2, 4), oid);
}

export async function moveFile(from: string, to: string): Promise<void> {
  await mkdir(dirname(to), { recursive: true });
  await rename(from, to);
}
