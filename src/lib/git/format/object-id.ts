import { createHash } from "node:crypto";

export type ObjectFormat = "sha1" | "sha256";
export type ObjectType = "commit" | "tree" | "blob" | "tag";

export function hashObject(format: ObjectFormat, type: ObjectType, data: Buffer): string {
  return createHash(format).update(`${type} ${data.length}\0`).update(data).digest("hex");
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
