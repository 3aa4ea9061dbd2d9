import crypto from "node:crypto";

export type ObjectFormat = "sha1" | "sha256";
export type ObjectType = "commit" | "tree" | "blob" | "tag";

const SCRATCH = Buffer.allocUnsafeSlow(256 * 1024);

export function hashObject(format: ObjectFormat, type: ObjectType, data: Buffer): string {
  const header = `${type} ${data.length}\0`;
  // Each `Hash` holds memory until a full collection. Node.js can do without one from 20.12 on.
  if (!crypto.hash || header.length + data.length > SCRATCH.length)
    return crypto.createHash(format).update(header).update(data).digest("hex");
  SCRATCH.set(data, SCRATCH.write(header, "latin1"));
  return crypto.hash(format, SCRATCH.subarray(0, header.length + data.length));
}

const EMPTY_TREES = {
  sha1: hashObject("sha1", "tree", Buffer.alloc(0)),
  sha256: hashObject("sha256", "tree", Buffer.alloc(0)),
};

export function emptyTree(format: ObjectFormat): string {
  return EMPTY_TREES[format];
}

export function idBytes(format: ObjectFormat): number {
  return format === "sha1" ? 20 : 32;
}

export function isZeroId(id: string): boolean {
  return /^0+$/.test(id);
}

/** The hash function that gave a full object id. */
export function formatOf(id: string): ObjectFormat {
  return id.length === 64 ? "sha256" : "sha1";
}
