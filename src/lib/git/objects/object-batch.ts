import { createHash } from "node:crypto";
import { rename, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { setImmediate } from "node:timers/promises";
import { constants, deflateSync } from "node:zlib";
import { toBytes } from "../../text/bytes.js";
import { type Delta, sevenBitBytes } from "../format/delta.js";
import { hashObject, type ObjectFormat, type ObjectType } from "../format/object-id.js";
import { formatPackIndex } from "../format/pack-index.js";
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

const OBJECTS_PER_PACK = 10_000;
const STEPS_PER_PAUSE = 128;

/** Collects new objects and stores them as one pack, with one git process however many there are. */
export class ObjectBatch {
  readonly #packed = new Map<string, Buffer>();
  /** For each delta, how many deltas git must apply to get its object. */
  readonly #depths = new Map<string, number>();

  #steps = 0;

  constructor(private readonly git: Git) {}

  get format(): ObjectFormat {
    return this.git.format;
  }

  /** Returns the object's id. Git sees the object after `flush`. */
  add(type: ObjectType, content: Buffer | string): string {
    const data = typeof content === "string" ? toBytes(content) : content;
    const id = hashObject(this.git.format, type, data);
    if (!this.#packed.has(id)) this.#packed.set(id, packWhole(type, data));
    return id;
  }

  /** Adds the tree `id`, and stores only `delta` if this batch has `base`. */
  addVersion(id: string, data: Buffer, base: string | undefined, delta: Delta): void {
    if (this.#packed.has(id)) return;
    const depth = (this.#depths.get(base ?? "") ?? 0) + 1;
    if (base === undefined || !this.#packed.has(base) || depth > MAX_DEPTH)
      return void this.#packed.set(id, packWhole("tree", data));
    const encoded = delta.encode(data.length);
    const stored = encoded.length > MAX_UNCOMPRESSED_BYTES ? deflateSync(encoded) : wrapUncompressed(encoded);
    this.#packed.set(id, Buffer.concat([entryHeader(REF_DELTA, encoded.length), Buffer.from(base, "hex"), stored]));
    this.#depths.set(id, depth);
  }

  addTree(entries: readonly TreeEntry[]): string {
    return this.add("tree", formatTree(entries));
  }

  /**
   * For a loop that adds very many objects to a scratch repository. It returns a promise now and then, so that signals get
   * through. A full batch is stored with an index made here, as git would build and hash each object again.
   */
  pause(): Promise<void> | undefined {
    if (++this.#steps % STEPS_PER_PAUSE > 0) return undefined;
    this.git.processes.signal.throwIfAborted();
    if (this.#packed.size < OBJECTS_PER_PACK) return setImmediate();
    const entries = new Map(this.#packed);
    const [pack, checksum] = this.#takePack();
    const path = join(this.git.dir, "objects", "pack", `pack-${checksum.toString("hex")}`);
    const write = async (): Promise<void> => {
      await writeFile(`${path}.pack`, pack);
      // Another git may be looking for packs, and must not find half an index.
      await writeFile(`${path}.tmp`, formatPackIndex(this.git.format, entries, checksum));
      await rename(`${path}.tmp`, `${path}.idx`);
    };
    return write();
  }

  async flush(): Promise<void> {
    if (this.#packed.size > 0) await this.git.run(["index-pack", "--stdin"], { input: this.#takePack()[0] });
  }

  #takePack(): [pack: Buffer, checksum: Buffer] {
    const header = Buffer.from("PACK\0\0\0\x02\0\0\0\0");
    header.writeUInt32BE(this.#packed.size, 8);
    const body = Buffer.concat([header, ...this.#packed.values()]);
    this.#packed.clear();
    this.#depths.clear();
    const checksum = createHash(this.git.format).update(body).digest();
    return [Buffer.concat([body, checksum]), checksum];
  }
}

function packWhole(type: ObjectType, data: Buffer): Buffer {
  return Buffer.concat([entryHeader(PACK_TYPE[type], data.length), deflateSync(data, COMPRESSION)]);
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
