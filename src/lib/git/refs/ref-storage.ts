import { existsSync } from "node:fs";
import { readdir, rm } from "node:fs/promises";
import { basename, join, resolve } from "node:path";
import type { Git } from "../run/git.js";
import { mayHaveSetting } from "../run/repositories.js";

export interface RefStorage {
  /** `files`, `reftable`, or one that a later git brings. */
  readonly format: string;
  /** The folder that has `refs/` and `packed-refs`, or `reftable/`. */
  readonly dir: string;
}

/** Asks git how a repository stores its refs. Since git 2.54 they may be outside its git directory. */
export async function readRefStorage(git: Git, commonDir: string): Promise<RefStorage> {
  if (!mayHaveSetting(commonDir, /refstorage/i)) return { format: "files", dir: resolve(commonDir) };
  const setting = await git.text(["config", "--local", "extensions.refStorage"], { allow: [1] });
  const [, format = "files", place = ""] = /^(\w+)(?::\/\/([^]*))?$/.exec(setting) ?? [];
  return { format, dir: resolve(commonDir, place) };
}

/** A git that was killed leaves its lock files, and every later one would refuse to move those refs. */
export async function removeRefLocks(git: Git, commonDir = git.dir): Promise<void> {
  const { format, dir } = await readRefStorage(git, commonDir);
  // With reftable, a linked work tree has tables of its own, which hold the reflog of its HEAD.
  const folders = format === "files" ? ["refs"] : [format, join("worktrees", basename(git.dir), format)];
  const locks = ["packed-refs.lock", "packed-refs.new", "HEAD.lock"].map((file) => join(dir, file));
  for (const folder of folders.map((name) => join(dir, name)).filter((path) => existsSync(path)))
    for (const file of await readdir(folder, { recursive: true }))
      if (file.endsWith(".lock")) locks.push(join(folder, file));
  await Promise.all(locks.map((file) => rm(file, { force: true })));
}

/** Whether git would store two refs that differ only by case in one file, as a fetch on macOS or Windows does. */
export async function foldsCase(git: Git): Promise<boolean> {
  const ignoresCase = await git.text(["config", "--local", "--bool", "core.ignorecase"], { allow: [1] });
  return ignoresCase === "true" && (await readRefStorage(git, git.dir)).format === "files";
}
