import { mkdir, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { deflateSync } from "node:zlib";
import type { Git } from "./git.js";
import { hashObject, type ObjectType } from "./object-id.js";

/** Stores one object in a scratch repository without starting git, and so without any check of its content. */
export async function writeLooseObject(git: Git, type: ObjectType, data: Buffer): Promise<string> {
  const id = hashObject(git.format, type, data);
  const folder = join(git.dir, "objects", id.slice(0, 2));
  await mkdir(folder, { recursive: true });
  const stored = Buffer.concat([Buffer.from(`${type} ${data.length}\0`), data]);
  await writeFile(join(folder, id.slice(2)), deflateSync(stored, { level: 0 }));
  return id;
}
