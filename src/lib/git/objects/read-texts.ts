import type { Git } from "../run/git.js";
import { readObjects } from "./read-objects.js";

/** A blob's content, with one character for each byte, which is what patterns work on. */
export interface BlobText {
  readonly id: string;
  readonly bytes: string;
}

/** Git's pipes hold about this much. A larger batch leaves git idle, and its texts outlive V8's cheap collections. */
const BATCH = { blobs: 512, bytes: 256 * 1024 };

/** Passes blobs to `visit` in order, a few at a time. */
export async function readTexts(
  git: Git,
  ids: readonly string[],
  visit: (batch: readonly BlobText[]) => Promise<void>,
): Promise<void> {
  let batch: BlobText[] = [];
  let size = 0;
  await readObjects(git, ids, (data, index) => {
    batch.push({ id: ids[index]!, bytes: data.toString("latin1") });
    size += data.length;
    if (index < ids.length - 1 && batch.length < BATCH.blobs && size < BATCH.bytes) return undefined;
    const full = batch;
    [batch, size] = [[], 0];
    return visit(full);
  });
}
