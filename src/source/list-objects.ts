import type { Git } from "../git/git.js";
import { writeLooseObject } from "../git/loose-object.js";
import { emptyTree } from "../git/object-id.js";
import { toText } from "../text/bytes.js";
import { explainMissing, missing } from "./read-history.js";

const HOLDER_ENTRY = Buffer.from("40000 r\0").toString("hex");

export interface ListedObject {
  id: string;
  isTree: boolean;
  size: number;
  /** The first path that it has, cut at any line break. */
  path: string;
  /** The newest of the given trees that holds it. */
  root: string;
}

/**
 * Every tree and blob that the roots hold, once, each after the first tree that holds it. A missing one is an error.
 * Roots are given oldest first and walked newest first, which is how git stores them.
 */
export async function listObjects(git: Git, roots: readonly string[]): Promise<ListedObject[]> {
  // An empty root becomes no folder at all, so the output would not reach it.
  const given = new Set(roots.toReversed());
  given.delete(emptyTree(git.format));
  if (given.size === 0) return [];

  // Git hashes each tree that it is given by name and keeps it in memory, so they go in as the folders of one tree.
  const holder = await writeLooseObject(
    git,
    "tree",
    Buffer.from(Array.from(given, (id) => HOLDER_ENTRY + id).join(""), "hex"),
  );
  const walk = git.start(["rev-list", "--objects", holder], { input: [] });
  const describe = ["cat-file", "--batch-check=%(objectname) %(objecttype) %(objectsize) %(rest)", "--buffer"];
  const [{ stdout }] = await Promise.all([git.run(describe, { input: walk.stdout }), walk.exit]).catch(explainMissing);

  const objects: ListedObject[] = [];
  const width = emptyTree(git.format).length;
  let root = "";
  for (let at = stdout.indexOf(0x0a) + 1, end; (end = stdout.indexOf(0x0a, at)) >= 0; at = end + 1) {
    const id = stdout.toString("latin1", at, at + width);
    const type = stdout[at + width + 1];
    if (type === 0x6d /* missing */) missing(id);
    const sizeStart = at + width + " tree ".length;
    const sizeEnd = stdout.indexOf(0x20, sizeStart);
    const path = toText(stdout, Math.min(end, sizeEnd + " r/".length), end);
    if (end === sizeEnd + " r".length) root = id;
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
