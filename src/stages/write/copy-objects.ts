import type { Git } from "../../git/git.js";
import { packObjects, objectLine } from "../../git/packs.js";
import type { ListedObject, TreeSurvey } from "../../survey/survey-trees.js";

/** What one source gives the output, besides the commits that the import writes. */
export interface Contents {
  from: Git;
  survey: TreeSurvey;
  /** Ids of what no commit's tree holds. */
  extra: string[];
  /** The id that an object has in the output. */
  repaired: (id: string) => string;
}

/** The import keeps only one core busy, so more blobs than this are better copied beside it than before it. */
const MANY_BLOBS = 50_000;

/** Copies what the import reads, which is trees and `.gitmodules` files. Returns the work that is left. */
export async function copyContents(
  { from, survey, extra, repaired }: Contents,
  to: Git,
  mostBlobs = MANY_BLOBS,
): Promise<() => Promise<void>> {
  const line = ({ id, path }: ListedObject): string => objectLine(repaired(id), path);
  const gitmodules = new Set(survey.gitmodules.values());
  const canWait = ({ id, isTree }: ListedObject): boolean => !isTree && !gitmodules.has(id);
  const waiting = survey.objects.filter(canWait);
  const defers = waiting.length > mostBlobs;
  const first = defers ? survey.objects.filter((object) => !canWait(object)) : survey.objects;
  await copyLines(from, to, extra.concat(first.map(line)));
  // A closure would keep the whole survey in memory.
  return copyLines.bind(undefined, from, to, defers ? waiting.map(line) : []);
}

/** It empties `lines`, so that their memory is free again. */
async function copyLines(from: Git, to: Git, lines: string[]): Promise<void> {
  if (lines.length > 0) await packObjects(from, to.dir, lines.splice(0));
}
