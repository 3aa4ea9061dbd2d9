// Paths inside a repository. The root folder is the empty string.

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

/** `a` and `a/b` for `a/b/c`. */
export function parentFolders(path: string): string[] {
  const folders: string[] = [];
  for (let at = path.indexOf("/"); at >= 0; at = path.indexOf("/", at + 1)) folders.push(path.slice(0, at));
  return folders;
}

/** For each of some folders, those of them that lie directly inside it, with no other between. */
export type Nesting = ReadonlyMap<string, string[]>;

export function nestingOf(folders: readonly { dir: string }[]): Nesting {
  const nesting = new Map(folders.map(({ dir }): [string, string[]] => [dir, []]));
  for (const dir of nesting.keys()) {
    const outer = ["", ...parentFolders(dir)].findLast((parent) => parent !== dir && nesting.has(parent));
    if (outer !== undefined) nesting.get(outer)!.push(dir);
  }
  return nesting;
}

export function hasInnerFolders(nesting: Nesting): boolean {
  return [...nesting.values()].some((inner) => inner.length > 0);
}

/** Whether some file system takes this name for `.git`: NTFS drops trailing dots, HFS+ drops some invisible characters. */
export function isDotGit(name: string): boolean {
  const visible = name.replace(/[\u200c-\u200f\u202a-\u202e\u206a-\u206f\ufeff]/g, "");
  return /(^|\\)(\.git|git~1)[. ]*($|[:\\])/i.test(visible);
}
