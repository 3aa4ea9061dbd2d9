import { lstatSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { groupBy } from "../collections.js";
import { hashObject } from "../git/format/object-id.js";
import type { TreeEntry } from "../git/objects/trees.js";
import type { GitOptions } from "../git/run/git-process.js";
import type { Repository } from "../git/run/repositories.js";
import { KEEP_POINTERS } from "../lfs/store.js";
import { toBytes } from "../text/bytes.js";
import { foldCase } from "../text/paths.js";

export interface WorkTreeStatus {
  /** The files that a person has changed, staged or deleted, and if asked for, added. */
  readonly edited: readonly string[];
  /**
   * The files that git calls modified although they are just as a checkout leaves them. A file that was committed with
   * CRLF before a `text` attribute came is one: git would store it differently today. So is one of two files
   * that a disk takes for one.
   */
  readonly untouched: readonly string[];
}

/** Options for git in people's work tree, where their own filters and line endings must apply. */
export function inWorkTree({ workTree }: Repository): GitOptions {
  return { workTree, asUser: true, env: { ...KEEP_POINTERS, GIT_OPTIONAL_LOCKS: "0" } };
}

/** With `everything`, untracked and ignored files and submodules count too. */
export async function workTreeStatus(repository: Repository, everything = false): Promise<WorkTreeStatus> {
  const status = { edited: [] as string[], untouched: [] as string[] };
  if (!repository.workTree) return status;
  const scope = everything
    ? ["--untracked-files=normal", "--ignored", "--ignore-submodules=none"]
    : ["--untracked-files=no", "--ignore-submodules=all"];
  let index: Promise<Map<string, TreeEntry[]>> | undefined;
  for (const row of await repository.git.list(
    ["status", "--porcelain=v2", "-z", "--no-renames", ...scope],
    inWorkTree(repository),
  )) {
    if (row.startsWith("#")) continue;
    const fields = row.split(" ");
    const [kind, change, , , indexMode, fileMode, , blob = ""] = fields;
    const path = fields.slice(kind === "1" ? 8 : kind === "u" ? 10 : 1).join(" ");
    const onlyContentDiffers =
      kind === "1" && change === ".M" && indexMode === fileMode && indexMode?.startsWith("100");
    // One edit is enough to refuse, and a few are enough to show.
    const isUntouched =
      status.edited.length <= 3 &&
      ((onlyContentDiffers && (await isAsCheckedOut(repository, path, blob))) ||
        (change === ".M" && (await isItsTwin(repository, path, await (index ??= listIndex(repository))))));
    (isUntouched ? status.untouched : status.edited).push(path);
  }
  return status;
}

/** On a disk that ignores case, `File` and `file` are one file, which can have the content of only one of them. */
async function isItsTwin(
  repository: Repository,
  path: string,
  index: ReadonlyMap<string, TreeEntry[]>,
): Promise<boolean> {
  const inodeOf = (name: string): bigint | undefined =>
    lstatSync(toBytes(join(repository.workTree ?? "", name)), { bigint: true, throwIfNoEntry: false })?.ino;
  for (const { name, id } of index.get(foldCase(path)) ?? [])
    if (name !== path && inodeOf(name) === inodeOf(path) && (await isAsCheckedOut(repository, name, id))) return true;
  return false;
}

/** The files of the index, by their paths as a disk that ignores case sees them. */
async function listIndex(repository: Repository): Promise<Map<string, TreeEntry[]>> {
  const rows = await repository.git.list(["ls-files", "-z", "--stage"], inWorkTree(repository));
  const entries = rows.map((row) => {
    const [mode = "", id = ""] = row.split(" ", 2);
    return { mode, id, name: row.slice(row.indexOf("\t") + 1) };
  });
  return groupBy(entries, ({ name }) => foldCase(name));
}

/** Whether a file has the bytes of a blob, as it is or as a checkout converts it, with the user's settings or without. */
export async function isAsCheckedOut(repository: Repository, path: string, blob: string): Promise<boolean> {
  const { git, workTree = "" } = repository;
  const data = await readFile(toBytes(join(workTree, path))).catch(() => undefined);
  if (!data || hashObject(git.format, "blob", data) === blob) return data !== undefined;
  for (const options of [inWorkTree(repository), { workTree, env: KEEP_POINTERS }]) {
    const { stdout } = await git.run(["cat-file", "--filters", `--path=${path}`, blob], { ...options, allow: [128] });
    if (stdout.length > 0 && stdout.equals(data)) return true;
  }
  return false;
}
