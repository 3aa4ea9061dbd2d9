import { posix } from "node:path";
import picomatch from "picomatch";

/** The folder of a file. The root is the empty string. */
export function folderOfFile(path: string): string {
  return resolveFolder(posix.dirname(path), ".");
}

/** Follows a relative path from a folder of the monorepo. */
export function resolveFolder(from: string, path: string): string {
  return posix.join(from, path).replace(/\/$/, "").replace(/^\.$/, "");
}

/** A test for the folders that a workspace's globs name, or undefined if one of them is too complex. */
export function matchFolders(globs: readonly string[]): ((folder: string) => boolean) | undefined {
  if (!globs.every(isSimpleGlob)) return undefined;
  const matcher = (list: string[]): ((folder: string) => boolean) =>
    picomatch(list.map((glob) => resolveFolder("", glob)).filter(Boolean));
  const isIncluded = matcher(globs.filter((glob) => !glob.startsWith("!")));
  const isExcluded = matcher(globs.filter((glob) => glob.startsWith("!")).map((glob) => glob.slice(1)));
  return (folder) => isIncluded(folder) && !isExcluded(folder);
}

/** A glob becomes a regular expression, and one with many wildcards or repeated groups can take hours to fail. */
function isSimpleGlob(glob: string): boolean {
  const count = (text: string, pattern: RegExp): number => text.match(pattern)?.length ?? 0;
  const wildcards = /\*+|[{(]/g;
  return (
    glob.length <= 500 &&
    !/[+*]\(|[)\]}]\+|\([^)]*[*+]/.test(glob) &&
    count(glob, wildcards) <= 5 &&
    count(glob, /\*\*/g) <= 2 &&
    glob.split("/").every((part) => count(part, wildcards) <= 2)
  );
}
