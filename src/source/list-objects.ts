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
export async function* listObjects(git: Git, roots: readonly string[]): AsyncGenerator<ListedObject[]> {
  // An empty root becomes no folder at all, so the output would not reach it.
  const given = new Set(roots.toReversed());
  given.delete(emptyTree(git.format));
  if (given.size === 0) return;

  // Git hashes each tree that it is given by name and keeps it in memory, so they go in as the folders of one tree.
  const holder = await writeLooseObject(
    git,
    "tree",
    Buffer.from(Array.from(given, (id) => HOLDER_ENTRY + id).join(""), "hex"),
  );
  const walk = git.start(["rev-list", "--objects", holder], { input: [] });
  const describe = ["cat-file", "--batch-check=%(objectname) %(objecttype) %(objectsize) %(rest)", "--buffer"];
  let root = "";
  let rest = Buffer.alloc(0);
  for await (const chunk of git.stream(describe, { input: walk.stdout })) {
    const rows = Buffer.concat([rest, chunk]);
    const objects: ListedObject[] = [];
    let at = 0;
    for (let end; (end = rows.indexOf(0x0a, at)) >= 0; at = end + 1) {
      const idEnd = at + holder.length;
      const id = rows.toString("latin1", at, idEnd);
      if (rows[idEnd + 1] === 0x6d /* missing */) missing(id);
      const sizeStart = idEnd + " tree ".length;
      const sizeEnd = rows.indexOf(0x20, sizeStart);
      if (end === sizeEnd + " r".length) root = id;
      const size = Number(rows.toString("latin1", sizeStart, sizeEnd));
      const path = toText(rows, Math.min(end, sizeEnd + " r/".length), end);
      if (id !== holder) objects.push({ id, isTree: rows[idEnd + 1] === 0x74 /* tree */, size, path, root });
    }
    rest = rows.subarray(at);
    yield objects;
  }
  await walk.exit.catch(explainMissing);
}
