import { createHash } from "node:crypto";
import { constants, deflateSync } from "node:zlib";
import { toBytes } from "../../text/bytes.js";
import { type Delta, sevenBitBytes } from "../format/delta.js";
import { hashObject, type ObjectType } from "../format/object-id.js";
import type { Git } from "../run/git.js";
import { formatTree, type TreeEntry } from "./trees.js";

const PACK_TYPE: Record<ObjectType, number> = { commit: 1, tree: 2, blob: 3, tag: 4 };

/** Trees and commits consist largely of hashes, in which zlib's search for repeats is slow and finds nothing. */
const COMPRESSION = { strategy: constants.Z_HUFFMAN_ONLY };

/** A delta against an object that is named by its id. */
const REF_DELTA = 7;
/** Git's own limit for a chain of deltas. */
const MAX_DEPTH = 50;
/** Setting zlib up takes longer than all else that a small delta needs, and could save only a few bytes. */
const MAX_UNCOMPRESSED_BYTES = 1024;

/** Collects new objects and stores them as one pack, with one git process however many there are. */
export class ObjectBatch {
  readonly #packed = new Map<string, Buffer>();
  /** For each delta, how many deltas git must apply to get its object. */
  readonly #depths = new Map<string, number>();

  constructor(private readonly git: Git) {}

  get size(): number {
    return this.#packed.size;
  }

  /** Returns the object's id. Git sees the object after `flush`. */
  add(type: ObjectType, content: Buffer | string): string {
    const data = typeof content === "string" ? toBytes(content) : content;
    const id = hashObject(this.git.format, type, data);
    if (!this.#packed.has(id))
      this.#packed.set(id, Buffer.concat([entryHeader(PACK_TYPE[type], data.length), deflateSync(data, COMPRESSION)]));
    return id;
  }

  /** Like `add`, but it stores only `delta` if this batch has `base`. */
  addVersion(type: ObjectType, data: Buffer, base: string | undefined, delta: Delta): string {
    const depth = (this.#depths.get(base ?? "") ?? 0) + 1;
    if (base === undefined || !this.#packed.has(base) || depth > MAX_DEPTH) return this.add(type, data);
    const id = hashObject(this.git.format, type, data);
    if (this.#packed.has(id)) return id;
    const encoded = delta.encode(data.length);
    const stored = encoded.length > MAX_UNCOMPRESSED_BYTES ? deflateSync(encoded) : wrapUncompressed(encoded);
    this.#packed.set(id, Buffer.concat([entryHeader(REF_DELTA, encoded.length), Buffer.from(base, "hex"), stored]));
    this.#depths.set(id, depth);
    return id;
  }

  addTree(entries: readonly TreeEntry[]): string {
    return this.add("tree", formatTree(entries));
  }

  async flush(): Promise<void> {
    if (this.#packed.size === 0) return;
    const header = Buffer.from("PACK\0\0\0\x02\0\0\0\0");
    header.writeUInt32BE(this.#packed.size, 8);
    const parts = [header, ...this.#packed.values()];
    this.#packed.clear();
    this.#depths.clear();
    const checksum = parts.reduce((hash, part) => hash.update(part), createHash(this.git.format)).digest();
    await this.git.run(["index-pack", "--stdin"], { input: Buffer.concat([...parts, checksum]) });
  }
}

/** A pack entry's header has the type and the size's low four bits. If its top bit is set, the rest of the size follows. */
function entryHeader(type: number, size: number): Buffer {
  const first = (type << 4) | (size % 16);
  return Buffer.from(size < 16 ? [first] : [0x80 | first, ...sevenBitBytes(Math.floor(size / 16))]);
}

/** A zlib stream of one stored block: the header, the length and its complement, the bytes, and their Adler-32 sum. */
function wrapUncompressed(data: Buffer): Buffer {
  const stream = Buffer.allocUnsafe(data.length + 11);
  stream.writeUIntBE(0x780101, 0, 3);
  stream.writeUInt16LE(data.length, 3);
  stream.writeUInt16LE(data.length ^ 0xffff, 5);
  stream.set(data, 7);
  let [low, high] = [1, 0];
  for (let at = 0; at < data.length; at++) high += low += data[at]!;
  stream.writeUInt16BE(high % 65521, data.length + 7);
  stream.writeUInt16BE(low % 65521, data.length + 9);
  return stream;
}
