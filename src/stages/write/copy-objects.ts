import type { KeptObjects } from "../../core/model/filtered.js";
import { consolidatePacks, objectLine, packObjects } from "../../lib/git/objects/packs.js";
import { existingObjects } from "../../lib/git/objects/read-objects.js";
import type { Git } from "../../lib/git/run/git.js";
import { GITMODULES } from "../../lib/gitmodules/gitmodules.js";
import type { ListedObject } from "../../lib/survey/object-list.js";
import { packPrefixes } from "./abbreviator.js";

/** What is left to know of a source's trees and blobs once the first of them are in the staging repository. */
export interface CopiedObjects {
  readonly from: Git;
  /** The blobs that are yet to be copied, as input for `git pack-objects`. One string takes far less memory than a list. */
  readonly deferredBlobs: string;
  /** The first digits of each object's id, which abbreviated commit hashes must not clash with. */
  readonly objectIdPrefixes: Float64Array;
}

/** The import keeps only one core busy, so more blobs than this are better copied during it than before it. */
const MAX_BLOBS_BEFORE_IMPORT = 5000;

/**
 * Copies a source's kept objects with their deltas. Of a large source, it copies only what the import reads,
 * and in an update only what the output lacks.
 */
export async function copyObjects(
  from: Git,
  { survey, treeRepairs, otherIds }: KeptObjects,
  to: Git,
  { isUpdate = false, maxBlobs = MAX_BLOBS_BEFORE_IMPORT } = {},
): Promise<CopiedObjects> {
  const idOf = ({ id }: ListedObject): string => treeRepairs.replaced.get(id) ?? id;
  const lineOf = (object: ListedObject): string => objectLine(idOf(object), object.path);
  const gitmodules = new Set(survey.specialEntries.flatMap(({ name, id }) => (name === GITMODULES ? id : [])));
  const canWait = ({ id, isTree }: ListedObject): boolean => !isTree && !gitmodules.has(id);
  const known = isUpdate ? await existingObjects(to, survey.objects.map(idOf)) : undefined;
  const needed = known ? survey.objects.filter((object) => !known.has(idOf(object))) : survey.objects;
  const waiting = needed.filter(canWait);
  const defers = waiting.length > maxBlobs;
  const first = defers ? needed.filter((object) => !canWait(object)) : needed;
  if (otherIds.length + first.length > 0) await packObjects(from, to.dir, otherIds.concat(first.map(lineOf)));
  return {
    from,
    deferredBlobs: defers ? waiting.map(lineOf).join("\n") : "",
    objectIdPrefixes: packPrefixes(survey.objects.map(idOf)),
  };
}

/** Runs the import, and meanwhile copies the blobs that `copyObjects` left. */
export async function withRemainingBlobs<T>(
  copies: readonly CopiedObjects[],
  to: Git,
  runImport: () => Promise<T>,
): Promise<T> {
  await consolidatePacks(to);
  const copyAll = async (): Promise<void> => {
    for (const { from, deferredBlobs } of copies) if (deferredBlobs) await packObjects(from, to.dir, [deferredBlobs]);
  };
  const [result] = await Promise.all([runImport(), to.processes.track(copyAll())]);
  return result;
}
