import { readdir, rm } from "node:fs/promises";
import { join } from "node:path";
import { alwaysQuotePath } from "../stream/path-quoting.js";
import type { Git } from "./git.js";

/** Git looks for a new object in every pack, so that many packs make each lookup slow. */
const MOST_PACKS = 12;

/**
 * Copies objects into one new pack in another git directory of the scratch folder, reusing their deltas. Each line is
 * an id, with or without a path; with `--revs`, a revision. Returns the pack's name.
 */
export function copyObjects(from: Git, toGitDir: string, lines: string[], flags: string[] = []): Promise<string> {
  return from.text(packArgs(toGitDir, flags), { input: lines });
}

/** As `copyObjects`, to any file system. It opens each pack that is there, so it must not be run for each source. */
export function exportObjects(from: Git, toGitDir: string, lines: string[], flags: string[]): Promise<string> {
  // Git writes the pack inside its own object directory and then renames it, which fails across file systems.
  const env = {
    GIT_OBJECT_DIRECTORY: join(toGitDir, "objects"),
    GIT_ALTERNATE_OBJECT_DIRECTORIES: alwaysQuotePath(join(from.dir, "objects")),
  };
  return from.text(packArgs(toGitDir, flags), { input: lines, env });
}

/** Joins the repository's own packs into one, if there are many. */
export async function consolidatePacks(git: Git): Promise<void> {
  const packs = (await readdir(packFolder(git.dir))).filter((name) => name.endsWith(".pack"));
  if (packs.length <= MOST_PACKS) return;
  await keepOnly(git, [await copyObjects(git, git.dir, packs, ["--stdin-packs", "--window=0"])]);
}

/** Drops the objects that no ref reaches. With `newDeltas`, trees are compressed against each other anew. */
export async function dropUnreachable(git: Git, newDeltas: boolean): Promise<void> {
  const list = (filter: string): Promise<string[]> =>
    git.list(["rev-list", "--objects", "--all", `--filter=${filter}`]);
  if (!newDeltas) return keepOnly(git, [await copyObjects(git, git.dir, [], ["--all"])]);
  const structure = await list("blob:none");
  const listed = new Set(structure);
  const blobs = (await list("object:type=blob")).filter((line) => !listed.has(line));
  await keepOnly(git, [
    await copyObjects(git, git.dir, structure, ["--no-reuse-delta"]),
    await copyObjects(git, git.dir, blobs),
  ]);
}

async function keepOnly(git: Git, packs: string[]): Promise<void> {
  await git.processes.readers.release();
  const folder = packFolder(git.dir);
  const others = (await readdir(folder)).filter((file) => !packs.some((pack) => file.startsWith(`pack-${pack}.`)));
  await Promise.all(others.map((file) => rm(join(folder, file))));
}

function packArgs(toGitDir: string, flags: string[]): string[] {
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
