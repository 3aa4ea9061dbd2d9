import { createHash } from "node:crypto";
import { idBytes, type ObjectFormat } from "./object-id.js";

/** Node.js has `zlib.crc32` only from 20.15 on. */
const CRC_TABLE = Int32Array.from({ length: 256 }, (_, value) => {
  for (let bit = 0; bit < 8; bit++) value = (value >>> 1) ^ (value & 1 ? 0xedb88320 : 0);
  return value;
});

/** Where an object lies in a pack. */
export interface PackEntry {
  readonly id: string;
  readonly start: number;
  readonly end: number;
}

/** The index, in version 2, of a pack under 2 GiB. */
export function formatPackIndex(format: ObjectFormat, pack: Buffer, entries: readonly PackEntry[]): Buffer {
  const checksum = pack.subarray(-idBytes(format));
  const rows = entries.toSorted((a, b) => (a.id < b.id ? -1 : 1));
  const [fanOut, sums, offsets] = [Buffer.alloc(256 * 4), Buffer.alloc(rows.length * 4), Buffer.alloc(rows.length * 4)];
  const ids = Buffer.from(rows.map(({ id }) => id).join(""), "hex");
  for (let byte = 0, count = 0; byte < 256; byte++) {
    while (ids[count * checksum.length] === byte) count++;
    fanOut.writeUInt32BE(count, byte * 4);
  }
  for (const [index, { start, end }] of rows.entries()) {
    let sum = -1;
    for (let at = start; at < end; at++) sum = CRC_TABLE[(sum ^ pack[at]!) & 0xff]! ^ (sum >>> 8);
    sums.writeInt32BE(~sum, index * 4);
    offsets.writeInt32BE(start, index * 4);
  }
  const body = Buffer.concat([Buffer.from("ff744f6300000002", "hex"), fanOut, ids, sums, offsets, checksum]);
  return Buffer.concat([body, createHash(format).update(body).digest()]);
}
