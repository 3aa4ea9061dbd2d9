import { createHash } from "node:crypto";
import { constants, deflateSync } from "node:zlib";
import { toBytes } from "../text/bytes.js";
import type { Git } from "./git.js";
import { hashObject, type ObjectType } from "./object-id.js";
import { formatTree, type TreeEntry } from "./trees.js";

const PACK_TYPE: Record<ObjectType, number> = { commit: 1, tree: 2, blob: 3, tag: 4 };

/** Trees and commits consist largely of hashes, in which zlib's search for repeats is slow and finds nothing. */
const COMPRESSION = { strategy: constants.Z_HUFFMAN_ONLY };

/** Collects new objects and stores them as one pack, with one git process however many there are. */
export class ObjectBatch {
  readonly #packed = new Map<string, Buffer>();

  constructor(private readonly git: Git) {}

  /** Returns the object's id. Git sees the object after `flush`. */
  add(type: ObjectType, content: Buffer | string): string {
    const data = typeof content === "string" ? toBytes(content) : content;
    const id = hashObject(this.git.format, type, data);
    if (!this.#packed.has(id))
      this.#packed.set(id, Buffer.concat([entryHeader(type, data.length), deflateSync(data, COMPRESSION)]));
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
    const checksum = parts.reduce((hash, part) => hash.update(part), createHash(this.git.format)).digest();
    await this.git.run(["index-pack", "--stdin"], { input: Buffer.concat([...parts, checksum]) });
  }
}

/**
 * A pack entry's header has the type and the size's low four bits, and then seven more bits of the size in each byte.
 * The top bit of a byte says that another follows.
 */
function entryHeader(type: ObjectType, size: number): Buffer {
  const bytes = [(PACK_TYPE[type] << 4) | (size % 16)];
  for (let rest = Math.floor(size / 16); rest > 0; rest = Math.floor(rest / 128)) {
    bytes[bytes.length - 1]! |= 0x80;
    bytes.push(rest % 128);
  }
  return Buffer.from(bytes);
}
