// Paths inside a repository. The root folder is the empty string.

import { append, groupBy } from "../collections.js";

export function joinPath(folder: string, path: string): string {
  return folder && path ? `${folder}/${path}` : folder || path;
}

/** Whether `path` is `folder` or lies below it. */
export function isWithin(path: string, folder: string): boolean {
  return folder === "" || (path.startsWith(folder) && (path.length === folder.length || path[folder.length] === "/"));
}

export function relativeTo(path: string, folder: string): string {
  return folder === "" ? path : path.slice(folder.length + 1);
}

/** The folders above a path, outermost first: `a` and `a/b` for `a/b/c`. */
export function parentFolders(path: string): string[] {
  const folders: string[] = [];
  for (let at = path.indexOf("/"); at >= 0; at = path.indexOf("/", at + 1)) folders.push(path.slice(0, at));
  return folders;
}

/** Maps each folder of a set to the folders of that set that lie inside it with no other one in between. */
export type Nesting = ReadonlyMap<string, string[]>;

export function nestingOf(folders: readonly { dir: string }[]): Nesting {
  const nesting = new Map(folders.map(({ dir }): [string, string[]] => [dir, []]));
  for (const dir of nesting.keys()) {
    const outer = ["", ...parentFolders(dir)].findLast((parent) => parent !== dir && nesting.has(parent));
    if (outer !== undefined) append(nesting, outer, dir);
  }
  return nesting;
}

/** Gives a function that has the paths in a folder and in no inner one, as paths from that folder. */
export function divideFiles(nesting: Nesting, paths: readonly string[]): (dir: string) => string[] {
  const byDir = groupBy(paths, (path) => parentFolders(path).findLast((folder) => nesting.has(folder)) ?? "");
  return (dir) => (byDir.get(dir) ?? []).map((path) => relativeTo(path, dir));
}

export function hasInnerFolders(nesting: Nesting): boolean {
  return [...nesting.values()].some((inner) => inner.length > 0);
}

/**
 * Whether some file system takes this name for `.git`. NTFS ignores trailing dots and has the short name `git~1`; HFS+
 * ignores some invisible characters.
 */
export function isDotGit(name: string): boolean {
  const visible = name.replace(/[\u200c-\u200f\u202a-\u202e\u206a-\u206f\ufeff]/g, "");
  return /(^|\\)(\.git|git~1)[. ]*($|[:\\])/i.test(visible);
}

/** What macOS and Windows compare of a name. */
export function foldCase(name: string): string {
  return name.normalize().toLowerCase();
}

/** The groups of names, and of their folders, that macOS or Windows takes for one. */
export function findCaseTwins(names: Iterable<string>): string[][] {
  const spellings = new Set([...names].flatMap((name) => [...parentFolders(name), name]));
  return [...groupBy(spellings, foldCase).values()].filter((twins) => twins.length > 1);
}
