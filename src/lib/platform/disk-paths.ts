import { existsSync, realpathSync } from "node:fs";
import { readdir, stat } from "node:fs/promises";
import { basename, dirname, isAbsolute, join, relative, sep } from "node:path";
import { MergeReposError } from "../errors.js";

/** The path with its links followed, as far as it exists. */
export function realPath(path: string): string {
  return existsSync(path) ? realpathSync(path) : join(realPath(dirname(path)), basename(path));
}

/** Whether there is nothing at the path, or an empty folder. It throws if no repository could be renamed into place there. */
export async function isVacant(path: string): Promise<boolean> {
  if (!existsSync(path)) return true;
  const info = await stat(path);
  if (!info.isDirectory()) throw new MergeReposError("output", `${path} is a file. Choose another output.`);
  if (info.dev !== (await stat(dirname(path))).dev) {
    throw new MergeReposError(
      "output",
      `${path} is a mount point, so the finished monorepo cannot be moved there. Name a folder inside it as the output.`,
    );
  }
  return (await readdir(path)).length === 0;
}

/** Whether `path` is `folder` or lies below it on disk. */
export function containsPath(folder: string, path: string): boolean {
  const way = relative(folder, realPath(path));
  return !isAbsolute(way) && way.split(sep)[0] !== "..";
}
