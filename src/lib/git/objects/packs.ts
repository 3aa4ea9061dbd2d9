import { readdir, rm } from "node:fs/promises";
import { join } from "node:path";
import { alwaysQuotePath } from "../../stream/path-quoting.js";
import { idBytes } from "../format/object-id.js";
import type { Git } from "../run/git.js";

/** Git looks for a new object in every pack, so that many packs make each lookup slow. */
const MAX_PACKS = 12;

/**
 * Copies objects into one new pack in another git directory of the scratch folder, reusing their deltas. Each line is
 * an id or an `objectLine`; with `--revs`, a revision. Returns the pack's name.
 */
export function packObjects(
  from: Git,
  toGitDir: string,
  lines: readonly string[] | { inputFile: string },
  flags: readonly string[] = [],
): Promise<string> {
  return from.text(packArgs(toGitDir, flags), "inputFile" in lines ? lines : { input: lines });
}

/**
 * Like `packObjects`, but the target may be on another file system. Git then opens every pack of the target, which is
 * too slow to do once for each source.
 */
export function exportObjects(
  from: Git,
  toGitDir: string,
  lines: readonly string[],
  flags: readonly string[],
): Promise<string> {
  // Git writes the pack inside its own object directory and then renames it, which fails across file systems.
  const env = {
    GIT_OBJECT_DIRECTORY: join(toGitDir, "objects"),
    GIT_ALTERNATE_OBJECT_DIRECTORIES: alwaysQuotePath(join(from.dir, "objects")),
  };
  return from.text(packArgs(toGitDir, flags), { input: lines, env });
}

/**
 * A line for `git pack-objects`, which uses the end of the path to find similar objects. The path is cut short, because
 * git would read text after a line break, or beyond its line buffer, as another id.
 */
export function objectLine(id: string, path: string): string {
  return `${id} ${path.slice(Math.max(path.lastIndexOf("\n") + 1, path.length - 100))}`;
}

/** Joins the repository's own packs into one, if there are many. */
export async function consolidatePacks(git: Git): Promise<void> {
  const packs = (await readdir(packFolder(git.dir))).filter((name) => name.endsWith(".pack"));
  if (packs.length <= MAX_PACKS) return;
  await keepOnlyPacks(git, [await packObjects(git, git.dir, packs, ["--stdin-packs", "--window=0"])]);
}

/** Drops the objects that no ref reaches. With `newDeltas`, trees are compressed against each other anew. */
export async function dropUnreachable(git: Git, newDeltas: boolean): Promise<void> {
  const digits = idBytes(git.format) * 2;
  const list = async (filter: string): Promise<string[]> => {
    const rows = await git.list(["rev-list", "--objects", "--all", `--filter=${filter}`]);
    return rows.map((row) => objectLine(row.slice(0, digits), row.slice(digits + 1)));
  };
  if (!newDeltas) return keepOnlyPacks(git, [await packObjects(git, git.dir, [], ["--all"])]);
  const commitsAndTrees = await list("blob:none");
  const listed = new Set(commitsAndTrees);
  const blobs = (await list("object:type=blob")).filter((line) => !listed.has(line));
  await keepOnlyPacks(git, [
    await packObjects(git, git.dir, commitsAndTrees, ["--no-reuse-delta"]),
    await packObjects(git, git.dir, blobs),
  ]);
}

async function keepOnlyPacks(git: Git, packs: readonly string[]): Promise<void> {
  await git.processes.readers.release();
  const folder = packFolder(git.dir);
  const others = (await readdir(folder)).filter((file) => !packs.some((pack) => file.startsWith(`pack-${pack}.`)));
  await Promise.all(others.map((file) => rm(join(folder, file))));
}

function packArgs(toGitDir: string, flags: readonly string[]): string[] {
  return [
    "pack-objects",
    "--quiet",
    "--delta-base-offset",
    "--non-empty",
    ...flags,
    join(packFolder(toGitDir), "pack"),
  ];
}

function packFolder(gitDir: string): string {
  return join(gitDir, "objects", "pack");
}
