import { chunks } from "../collections.js";
import { describeObjects } from "../git/objects/read-objects.js";
import type { Git } from "../git/run/git.js";
import { quote } from "../text/display.js";
import { explainMissing, requireNoneMissing, throwDamaged } from "./damage.js";
import type { ListedObject } from "./object-list.js";

export interface MeasuredBlob {
  id: string;
  /** One path at which this blob appears. */
  path: string;
  size: number;
}

interface Survey {
  readonly objects: readonly Omit<ListedObject, "root">[];
}

const BLOBS_PER_REQUEST = 16_384;

/** Finds the size of each blob in a survey. A missing blob is an error, which names the path that it has in `original`. */
export async function measureBlobs(git: Git, { objects }: Survey, original?: Survey): Promise<MeasuredBlob[]> {
  const listed = objects.filter(({ isTree }) => !isTree);
  const blobs: MeasuredBlob[] = [];
  const missing = new Map<string, string>();
  for (const group of chunks(listed, BLOBS_PER_REQUEST)) {
    const ids = group.map(({ id }) => id);
    const found = await describeObjects(git, ids).catch(explainMissing);
    for (const [index, { id, path }] of group.entries()) {
      const object = found[index];
      if (!object) missing.set(id, path);
      else if (object.type !== "blob") throwDamaged(`${id} is named as a file, but is a ${object.type}`);
      else blobs.push({ id, path, size: object.size });
    }
  }
  for (const { id, path } of missing.size > 0 && original ? original.objects : [])
    if (missing.has(id)) missing.set(id, path);
  requireNoneMissing(Array.from(missing, ([id, path]) => [id, quote(path)]));
  return blobs;
}
