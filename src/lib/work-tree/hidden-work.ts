// What people can leave in a repository that neither its refs nor `git status` show.

import { existsSync, lstatSync, readdirSync, readFileSync, readlinkSync } from "node:fs";
import { join } from "node:path";
import { hashObject } from "../git/format/object-id.js";
import { MODE } from "../git/objects/trees.js";
import type { Repository } from "../git/run/repositories.js";
import { toBytes } from "../text/bytes.js";
import { isAsCheckedOut } from "./edits.js";

/** The entries that git, git-lfs and merge-repos make in a git directory by themselves. */
const GIT_FILES =
  /^([A-Z_]*(HEAD|MSG)|AUTO_MERGE|MERGE_(MODE|RR)|BISECT_[A-Z_]+|config|description|index|sharedindex\..*|packed-refs|gc\.(log|pid)|gitk\.cache|objects|refs|reftable|hooks|info|logs|lfs|branches|merge-repos)$/;

/** A whole hook as `git lfs install` writes it: a check that git-lfs is there, and the call. */
const LFS_HOOK = /^#!\/bin\/sh\n(command -v git-lfs .*\n)?git[ -]lfs [a-z-]+ "\$@"\n?$/;

/** The files in the git directory that someone wrote, such as hooks and `info/exclude`. */
export function findOwnGitFiles({ commonDir, workTree }: Repository): string[] {
  const list = (folder: string): string[] =>
    existsSync(join(commonDir, folder)) ? readdirSync(join(commonDir, folder)).map((name) => `${folder}/${name}`) : [];
  const textOf = (path: string): string | undefined =>
    lstatSync(join(commonDir, path)).isFile() ? readFileSync(join(commonDir, path), "latin1") : undefined;
  const files = [
    ...readdirSync(commonDir).filter((name) => !GIT_FILES.test(name)),
    ...list("hooks").filter((path) => !path.endsWith(".sample") && !LFS_HOOK.test(textOf(path) ?? "")),
    // `git gc` writes info/refs, and `git init` an exclude file of comments.
    ...list("info").filter((path) => path !== "info/refs" && /^[^#\n]/m.test(textOf(path) ?? "not a file")),
  ];
  return files.map((path) => (workTree ? `.git/${path}` : path));
}

/** The files in the folder of a submodule that is not checked out, and edits that skip-worktree or assume-unchanged hide. */
export async function findHiddenEdits(repository: Repository): Promise<string[]> {
  const { git, workTree } = repository;
  if (!workTree) return [];
  const edited: string[] = [];
  for (const row of await git.list(["ls-files", "-z", "-v", "--stage"], { workTree })) {
    const [, flag, mode, id = "", path = ""] = /^(.) (\d+) (\w+) \d\t([^]*)$/.exec(row) ?? [];
    if (flag === "H" && mode !== MODE.submodule) continue;
    const file = toBytes(join(workTree, path));
    const stats = lstatSync(file, { throwIfNoEntry: false });
    if (!stats) continue;
    if (stats.isDirectory()) edited.push(...readdirSync(file).map((name) => `${path}/${name}`));
    else if (
      stats.isSymbolicLink()
        ? hashObject(git.format, "blob", readlinkSync(file, "buffer")) !== id
        : !(await isAsCheckedOut(repository, path, id))
    )
      edited.push(path);
  }
  return edited;
}
