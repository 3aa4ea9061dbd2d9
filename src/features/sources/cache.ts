// A clone gets its name in the cache only once it is whole, and loses it before it is removed. Meanwhile it is in a folder
// of this run's own, because the `git clone` of a killed run lives on, and removes its folder when it fails.

import { existsSync } from "node:fs";
import { mkdir, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import type { Config, Location } from "../../core/config/config.js";
import { cacheKey } from "../../core/config/location.js";
import { type CommonOptions, type Session, withSession } from "../../core/session.js";
import { type Warning, warning } from "../../core/warning.js";
import { MergeReposError } from "../../lib/errors.js";
import { Git } from "../../lib/git/run/git.js";
import { realPath } from "../../lib/platform/disk-paths.js";
import { renamePatiently } from "../../lib/platform/rename.js";
import {
  createScratchFolder,
  listScratchFolders,
  removeAbandonedFolder,
  removeRecursively,
} from "../../lib/scratch/scratch-folders.js";
import { toText } from "../../lib/text/bytes.js";
import { formatCount } from "../../lib/text/display.js";

/** Git's complaints about the content of a well-stored object name a rule: `error in tree <id>: hasDotgit: …`. */
const HARMLESS = /^(warning|notice|error in (commit|tree|tag|blob) [0-9a-f]+: [a-z]+[A-Z]\w*:)/;
const PARTIAL = "partial-";

export function cachedClone(cacheDir: string, url: string): string {
  return join(cacheDir, `${cacheKey(url)}.git`);
}

/** Lets `clone` fill a new folder, and then gives that the name `dir`. */
export async function intoCache(dir: string, clone: (partial: string) => Promise<unknown>): Promise<string> {
  await mkdir(dirname(dir), { recursive: true });
  for (const folder of await listScratchFolders(dirname(dir), PARTIAL))
    if (folder.owner === "dead") await removeAbandonedFolder(folder);
  await withPartialFolder(dir, async (partial) => {
    await clone(partial);
    // The cache is often beside the config, in a repository, and has what the filters drop.
    await writeFile(join(partial, ".gitignore"), "*\n");
    // Another run may share the cache.
    if (!existsSync(dir)) await renamePatiently(partial, dir);
  });
  return dir;
}

export async function discardClone(dir: string): Promise<void> {
  if (existsSync(dir)) await withPartialFolder(dir, (partial) => renamePatiently(dir, partial));
}

/**
 * Runs `work`. Damage to a clone can look like any failure, even like a force-push. So if it fails, the clones that were in
 * the cache are checked, and if any is damaged it runs again without those. `others` are more such clones.
 */
export async function withSoundCache<T>(
  { cacheDir, sources }: Config,
  options: CommonOptions,
  work: (warnings: Warning[]) => Promise<T>,
  others: readonly string[] = [],
): Promise<T> {
  const clones = sources.flatMap(({ location }) =>
    cacheDir && !location.local ? cachedClone(cacheDir, location.url) : [],
  );
  const cached = [...new Set([...clones, ...others])].filter((dir) => existsSync(dir));
  try {
    return await work([]);
  } catch (error) {
    if (
      error instanceof MergeReposError &&
      !["source", "git", "refused", "verify", "push", "stream"].includes(error.code)
    )
      throw error;
    const damaged: string[] = [];
    for (const dir of cached)
      if (await withSession(options, undefined, (session) => isDamaged(dir, session))) damaged.push(dir);
    if (damaged.length === 0) throw error;
    for (const dir of damaged) await discardClone(dir);
    return work([
      warning(
        "cache",
        `${formatCount(damaged.length, 'clone in "cacheDir" was', 'clones in "cacheDir" were')} damaged, and cloned again.`,
      ),
    ]);
  }
}

async function isDamaged(dir: string, { processes }: Session): Promise<boolean> {
  const allow = Array.from({ length: 128 }, (_, code) => code + 1);
  const args = ["fsck", "--no-dangling", "--no-reflogs", "--no-progress"];
  const { code, stdout, stderr } = await new Git(dir, processes).run(args, { allow });
  return code !== 0 && `${stderr}\n${toText(stdout)}`.split("\n").some((line) => line && !HARMLESS.test(line));
}

async function withPartialFolder(dir: string, work: (partial: string) => Promise<void>): Promise<void> {
  const folder = await createScratchFolder(dirname(dir), PARTIAL);
  await work(join(folder, "clone.git")).finally(() => removeRecursively(folder));
}

/** The folder that `sync` and `export` both lock, and in which they keep their mirror of a monorepo. */
export function cacheOfMonorepo({ cacheDir }: Config, { url }: Location): string | undefined {
  return cacheDir && realPath(join(cacheDir, `monorepo-${cacheKey(url)}`));
}
