import type { Readable } from "node:stream";
import { MergeReposError } from "../errors.js";
import type { Git, GitOptions } from "./git.js";
import type { ObjectType } from "./object-id.js";

export interface ObjectInfo {
  id: string;
  type: ObjectType;
  size: number;
}

const TYPES = ["commit", "tree", "blob", "tag"];

type Visit = (data: Buffer, index: number, type: ObjectType) => void | Promise<void>;

/** Shows each object to `visit`, in order. `data` is a view of a larger buffer: copy it to keep it for long. */
export async function readObjects(
  git: Git,
  names: readonly string[] | Readable,
  visit: Visit,
  options?: GitOptions,
): Promise<void> {
  if ("length" in names && names.length === 0) return;
  let index = 0;
  let rest: Buffer | undefined;
  // An object that runs over the end of a chunk is gathered here, with the line break that follows it.
  let partial: Buffer | undefined;
  let filled = 0;
  let type: ObjectType = "blob";

  const args = ["cat-file", "--batch=%(objectsize) %(objecttype)", "--buffer"];
  for await (const next of git.stream(args, { ...options, input: names })) {
    const chunk: Buffer = rest ? Buffer.concat([rest, next]) : next;
    rest = undefined;
    for (let at = 0; at < chunk.length;) {
      let data: Buffer;
      if (partial) {
        const copied = chunk.copy(partial, filled, at);
        at += copied;
        if ((filled += copied) < partial.length) break;
        data = partial.subarray(0, -1);
        partial = undefined;
      } else {
        const headerEnd = chunk.indexOf(0x0a, at);
        if (headerEnd < 0) {
          rest = chunk.subarray(at);
          break;
        }
        const header = chunk.toString("latin1", at, headerEnd);
        const size = parseInt(header);
        type = header.slice(header.lastIndexOf(" ") + 1) as ObjectType;
        if (!TYPES.includes(type)) {
          const missing = header.slice(0, -type.length - 1);
          throw new MergeReposError("git", `object ${missing} is missing`, { missing });
        }
        at = headerEnd + 1;
        if (at + size >= chunk.length) {
          [partial, filled] = [Buffer.allocUnsafe(size + 1), 0];
          continue;
        }
        data = chunk.subarray(at, at + size);
        at += size + 1;
      }
      const waiting = visit(data, index++, type);
      if (waiting) await waiting;
    }
  }
}

/** Reads objects that are few or small enough to hold at once. */
export async function loadObjects(git: Git, names: Iterable<string>): Promise<Map<string, Buffer>> {
  const distinct = [...new Set(names)];
  const objects = new Map<string, Buffer>();
  await readObjects(git, distinct, (data, index) => void objects.set(distinct[index]!, Buffer.from(data)));
  return objects;
}

export async function loadObject(git: Git, name: string): Promise<Buffer> {
  return (await loadObjects(git, [name])).get(name)!;
}

/** What each name stands for; undefined if it is missing or ambiguous. */
export async function describeObjects(git: Git, names: readonly string[]): Promise<(ObjectInfo | undefined)[]> {
  if (names.length === 0) return [];
  const rows = await git.list(["cat-file", "--batch-check", "--buffer"], { input: names });
  return rows.map((row) => {
    const match = /^([0-9a-f]+) (commit|tree|blob|tag) (\d+)$/.exec(row);
    return match ? { id: match[1]!, type: match[2] as ObjectType, size: Number(match[3]) } : undefined;
  });
}

/** Those of the ids that the repository has. */
export async function existingObjects(git: Git, ids: Iterable<string>): Promise<Set<string>> {
  const found = await describeObjects(git, [...new Set(ids)]);
  return new Set(found.flatMap((object) => object?.id ?? []));
}
