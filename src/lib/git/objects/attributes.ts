import { chunks } from "../../collections.js";
import { toBytes } from "../../text/bytes.js";
import type { Git } from "../run/git.js";
import { writeScratchIndex } from "./scratch-index.js";
import { isRegularFile, type TreeEntry } from "./trees.js";

export const GITATTRIBUTES = ".gitattributes";

export type Attributes = Map<string, string>;

export function isAttributeFile(file: TreeEntry): boolean {
  return isRegularFile(file) && `/${file.name}`.endsWith(`/${GITATTRIBUTES}`);
}

/**
 * What git makes of some attribute files, for each path that has any attribute. Only those files go into the index,
 * because `git read-tree` stops at any path that could not be checked out.
 */
export async function readAttributes(
  git: Git,
  attributeFiles: readonly TreeEntry[],
  paths: readonly string[],
  scratchIndex: string,
): Promise<Map<string, Attributes>> {
  const byPath = new Map<string, Attributes>();
  if (paths.length === 0 || attributeFiles.length === 0) return byPath;
  const options = await writeScratchIndex(git, attributeFiles, scratchIndex);
  const fields = await git.list(["check-attr", "--cached", "--all", "-z", "--stdin"], {
    ...options,
    input: toBytes(`${paths.join("\0")}\0`),
  });
  for (const [path = "", name = "", value = ""] of chunks(fields, 3))
    byPath.set(path, (byPath.get(path) ?? (new Map() as Attributes)).set(name, value));
  return byPath;
}
