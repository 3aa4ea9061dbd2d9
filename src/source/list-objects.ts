import type { Git } from "../git/git.js";
import { emptyTree } from "../git/object-id.js";
import { toText } from "../text/bytes.js";
import { explainMissing, missing } from "./read-history.js";

export interface ListedObject {
  id: string;
  isTree: boolean;
  size: number;
  /** The first path that it has, cut at any line break. */
  path: string;
  /** The first of the given trees that holds it. */
  root: string;
}

/** Every tree and blob that the roots hold, once, each after the first tree that holds it. A missing one is an error. */
export async function listObjects(git: Git, roots: Iterable<string>): Promise<ListedObject[]> {
  // An empty root becomes no folder at all, so the output would not reach it.
  const given = new Set(roots);
  given.delete(emptyTree(git.format));
  if (given.size === 0) return [];

  const walk = git.start(["rev-list", "--objects", "--stdin"], { input: [...given] });
  const describe = ["cat-file", "--batch-check=%(objectname) %(objecttype) %(objectsize) %(rest)", "--buffer"];
  const [{ stdout }] = await Promise.all([git.run(describe, { input: walk.stdout }), walk.exit]).catch(explainMissing);

  const objects: ListedObject[] = [];
  const width = emptyTree(git.format).length;
  let root = "";
  for (let at = 0, end; (end = stdout.indexOf(0x0a, at)) >= 0; at = end + 1) {
    const id = stdout.toString("latin1", at, at + width);
    const type = stdout[at + width + 1];
    if (type === 0x6d /* missing */) missing(id);
    const sizeStart = at + width + " tree ".length;
    const sizeEnd = stdout.indexOf(0x20, sizeStart);
    const path = toText(stdout, sizeEnd + 1, end);
    if (path === "" && given.has(id)) root = id;
    objects.push({
      id,
      isTree: type === 0x74 /* tree */,
      size: Number(stdout.toString("latin1", sizeStart, sizeEnd)),
      path,
      root,
    });
  }
  return objects;
}
