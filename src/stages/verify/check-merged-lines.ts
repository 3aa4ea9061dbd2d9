import { loadObject } from "../../lib/git/objects/read-objects.js";
import type { Git } from "../../lib/git/run/git.js";

/** The blobs of a file that both sides of a merge changed. */
export interface MergedFile {
  readonly base: string;
  readonly ours: string;
  readonly theirs: string;
  readonly result: string;
}

/**
 * However git pairs the lines up, a merge without a conflict has each line that a side newly wrote, and no line that
 * neither side has.
 */
export async function hasLinesOfBoth(git: Git, file: MergedFile): Promise<boolean> {
  const linesOf = async (blob: string): Promise<Set<string>> =>
    new Set((await loadObject(git, blob)).toString("latin1").split(/\r?\n/).filter(Boolean));
  const [base, result] = [await linesOf(file.base), await linesOf(file.result)];
  const sides = new Set([...(await linesOf(file.ours)), ...(await linesOf(file.theirs))]);
  return [...sides].every((line) => base.has(line) || result.has(line)) && [...result].every((line) => sides.has(line));
}
