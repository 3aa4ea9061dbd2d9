import { createHash } from "node:crypto";
import { createWriteStream, mkdirSync, writeFileSync } from "node:fs";
import { mkdir } from "node:fs/promises";
import { dirname, join } from "node:path";
import { pipeline } from "node:stream/promises";
import { readObjects } from "../git/objects/read-objects.js";
import type { Git } from "../git/run/git.js";
import { lfsObjectPath, moveFile } from "./store.js";

/** A larger blob gets a process of its own, and is never in memory whole. */
const MAX_HELD_BYTES = 4 * 1024 * 1024;

/** Puts blobs into an LFS store, and returns the text of each one's pointer. `sizes` goes by their ids. */
export async function storeBlobs(
  git: Git,
  sizes: ReadonlyMap<string, number>,
  store: string,
): Promise<Map<string, string>> {
  const pointers = new Map<string, string>();
  const record = (id: string, oid: string): string => {
    pointers.set(id, `version https://git-lfs.github.com/spec/v1\noid sha256:${oid}\nsize ${sizes.get(id)}\n`);
    return lfsObjectPath(store, oid);
  };
  const small = [...sizes].flatMap(([id, size]) => (size <= MAX_HELD_BYTES ? id : []));
  await readObjects(git, small, (data, index) => {
    const file = record(small[index]!, createHash("sha256").update(data).digest("hex"));
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, data);
  });
  for (const id of [...sizes.keys()].filter((each) => !pointers.has(each))) {
    const [hash, partial] = [createHash("sha256"), join(store, "partial")];
    await mkdir(store, { recursive: true });
    const hashing = async function* (): AsyncGenerator<Buffer> {
      for await (const chunk of git.stream(["cat-file", "blob", id])) yield (hash.update(chunk), chunk);
    };
    await pipeline(hashing, createWriteStream(partial));
    await moveFile(partial, record(id, hash.digest("hex")));
  }
  return pointers;
}
