import { existsSync, statSync } from "node:fs";
import { copyFile, mkdir, readdir, rm } from "node:fs/promises";
import { basename, dirname, join, resolve } from "node:path";
import { MergeReposError, systemCode } from "../errors.js";
import type { Git } from "../git/run/git.js";
import type { Repository } from "../git/run/repositories.js";
import { renamePatiently } from "../platform/rename.js";
import type { LfsPointer } from "./pointers.js";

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

/**
 * The folders in which a repository may have LFS objects. The first is where git-lfs looks, by the user's config. The
 * default one follows, as `lfs.storage` may have been set after the objects were stored.
 */
export async function lfsStores({ git, commonDir }: Repository): Promise<[string, ...string[]]> {
  const store = resolve(commonDir, (await git.text(["config", "lfs.storage"], { allow: [1], asUser: true })) || "lfs");
  return store === join(commonDir, "lfs") ? [store] : [store, join(commonDir, "lfs")];
}

async function listLfsObjects(store: string): Promise<string[]> {
  const folder = join(store, "objects");
  const files = existsSync(folder) ? await readdir(folder, { recursive: true }) : [];
  return files.map((file) => basename(file)).filter((name) => /^[0-9a-f]{64}$/.test(name));
}

/** Moves the objects of a staging repository to where git-lfs looks for those of `output`. Returns how many it moved. */
export async function moveLfsObjects(stagingDir: string, output: Repository): Promise<number> {
  const from = join(stagingDir, "lfs");
  const oids = await listLfsObjects(from);
  const [to] = oids.length > 0 ? await lfsStores(output) : [from];
  if (to === from) return 0;
  for (const oid of oids) await moveFile(lfsObjectPath(from, oid), lfsObjectPath(to, oid));
  return oids.length;
}

/** Deletes all other objects of a staging repository, such as those that only folded commits had. */
export async function keepLfsObjects(stagingDir: string, oids: ReadonlySet<string>): Promise<void> {
  const store = join(stagingDir, "lfs");
  for (const oid of await listLfsObjects(store)) if (!oids.has(oid)) await rm(lfsObjectPath(store, oid));
}

export function lfsObjectPath(store: string, oid: string): string {
  return join(store, "objects", oid.slice(0, 2), oid.slice(2, 4), oid);
}

/** An object of the wrong size does not count, as git-lfs would copy it to a server on the same machine unchecked. */
export function hasLfsObject(store: string, { oid, size }: LfsPointer): boolean {
  return statSync(lfsObjectPath(store, oid), { throwIfNoEntry: false })?.size === size;
}

export async function moveFile(from: string, to: string): Promise<void> {
  await mkdir(dirname(to), { recursive: true });
  await renamePatiently(from, to).catch(async (error: unknown) => {
    if (systemCode(error) !== "EXDEV") throw error;
    // Other repositories may share the store, and must never see half an object.
    const partial = `${to}.${process.pid}.partial`;
    await copyFile(from, partial);
    await renamePatiently(partial, to);
    await rm(from);
  });
}
