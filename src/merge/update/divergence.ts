import { HEADS } from "../../git/refs.js";
import { innerFolders, isWithin } from "../../text/paths.js";
import type { Member } from "../member.js";
import type { Output } from "../open-output.js";

/** Where a source's new commits wait when they conflict. */
export function pendingRef(name: string): string {
  return `${HEADS}merge-repos/${name.replace(/[\0-\x20~^:?*[\\]|^\.|\.(?=\.|lock$|$)|@(?=\{)/g, "-")}`;
}

/** Whether people have changed a source's folder since `placed`, the last commit that had it as the source did. */
export async function hasDiverged(
  { git, head, refs }: Output,
  { name, dir }: Member,
  placed: string,
  dirs: string[],
): Promise<boolean> {
  if (refs.has(pendingRef(name))) return true;
  const within = dir === "" ? [] : ["--", `:(literal)${dir}`];
  const paths = await git.list([
    "diff-tree",
    "-r",
    "-z",
    "--name-only",
    "--ignore-submodules=none",
    placed,
    head!,
    ...within,
  ]);
  const inner = innerFolders(dir, dirs);
  return paths.some((path) => path !== ".gitmodules" && !inner.some((folder) => isWithin(path, folder)));
}
