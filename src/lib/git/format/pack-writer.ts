import { createHash } from "node:crypto";
import { constants, deflateSync } from "node:zlib";
import { sevenBitBytes } from "./delta.js";
import type { ObjectFormat, ObjectType } from "./object-id.js";
import { formatPackIndex, type PackEntry } from "./pack-index.js";

const TYPES = { commit: 1, tree: 2, blob: 3, tag: 4, delta: 6 };
const HEADER = "PACK\0\0\0\x02\0\0\0\0";

/** Trees and commits consist largely of hashes, in which zlib's search for repeats is slow and finds nothing. */
const COMPRESSION = { strategy: constants.Z_HUFFMAN_ONLY };
/** Setting zlib up takes longer than all else that a small object needs, and could save only a few bytes. */
const MAX_UNCOMPRESSED_BYTES = 400;
/** Git's own limit for a chain of deltas. */
const MAX_DEPTH = 50;

/** Makes one pack after another in the same memory. */
export class PackWriter {
  /** `depth` is how many deltas git must apply to get the object. */
  readonly #entries = new Map<string, PackEntry & { depth: number }>();
  #data = Buffer.from(HEADER, "latin1");
  #size = HEADER.length;

  constructor(private readonly format: ObjectFormat) {}

  get count(): number {
    return this.#entries.size;
  }

  /** Stores only `delta` if this pack has its base. */
  add(id: string, type: ObjectType, data: Buffer, delta?: { base: string; bytes: readonly number[] }): void {
    if (this.#entries.has(id)) return;
    const start = this.#size;
    const base = delta && this.#entries.get(delta.base);
    const isDelta = base !== undefined && base.depth < MAX_DEPTH;
    const content = isDelta ? delta!.bytes : data;
    // The first byte has the type and the size's low four bits. If its top bit is set, the rest of the size follows.
    const first = (TYPES[isDelta ? "delta" : type] << 4) | (content.length % 16);
    this.#append(content.length < 16 ? [first] : [0x80 | first, ...sevenBitBytes(Math.floor(content.length / 16))]);
    if (isDelta) this.#append(distanceBytes(start - base.start));
    if (content.length <= MAX_UNCOMPRESSED_BYTES) this.#appendUncompressed(content);
    else this.#append(deflateSync(isDelta ? Buffer.from(content) : data, COMPRESSION));
    this.#entries.set(id, { id, start, end: this.#size, depth: isDelta ? base.depth + 1 : 0 });
  }

  /** Ends the pack. Its bytes, and so `index`, hold until the next object is added. */
  finish(): { pack: Buffer; name: string; index: () => Buffer } {
    this.#data.writeUInt32BE(this.count, HEADER.length - 4);
    const checksum = createHash(this.format).update(this.#data.subarray(0, this.#size)).digest();
    this.#append(checksum);
    const [pack, entries] = [this.#data.subarray(0, this.#size), [...this.#entries.values()]];
    this.#entries.clear();
    this.#size = HEADER.length;
    return { pack, name: checksum.toString("hex"), index: () => formatPackIndex(this.format, pack, entries) };
  }

  #append(bytes: ArrayLike<number>): void {
    const size = this.#size + bytes.length;
    if (size > this.#data.length) this.#data = Buffer.concat([this.#data], Math.ceil(size * 1.5));
    this.#data.set(bytes, this.#size);
    this.#size = size;
  }

  /** A zlib stream of one stored block: the header, the length and its complement, the bytes, and their Adler-32 sum. */
  #appendUncompressed(bytes: ArrayLike<number>): void {
    const { length } = bytes;
    let [low, high] = [1, 0];
    for (let at = 0; at < length; at++) high += low += bytes[at]!;
    [low, high] = [low % 65521, high % 65521];
    this.#append([0x78, 0x01, 0x01, length, length >> 8, ~length, ~length >> 8]);
    this.#append(bytes);
    this.#append([high >> 8, high, low >> 8, low]);
  }
}

/** How far back a delta's base lies: seven bits at a time, the highest first, and each but the last one less than it says. */
function distanceBytes(distance: number): number[] {
  const bytes = [distance % 128];
  while ((distance = Math.floor(distance / 128)) > 0) bytes.unshift(0x80 | (--distance % 128));
  return bytes;
}
