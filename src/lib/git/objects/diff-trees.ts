import { chunks } from "../../collections.js";
import { MergeReposError } from "../../errors.js";
import { toText } from "../../text/bytes.js";
import { idBytes, type ObjectFormat } from "../format/object-id.js";
import { formatStderr, type Git } from "../run/git.js";
import type { TreeEntry } from "./trees.js";

/** One file's change. Each side's `name` is its whole path. An addition has no `before`, a deletion no `after`. */
export interface Difference {
  /** The new path of a rename. */
  path: string;
  before?: TreeEntry;
  after?: TreeEntry;
}

export type TreePair = readonly [before: string, after: string];

export const DIFF_ARGS = ["diff-tree", "--stdin", "-r", "-z", "--raw", "--no-abbrev", "--ignore-submodules=none"];
/** With a third of its usual cache, git reuses memory sooner, and is a quarter faster. */
export const DIFF_CONFIG = ["core.deltaBaseCacheLimit=32m"];

/** Git keeps each tree that it is given in memory, so a process gets no more pairs than this. */
export const PAIRS_PER_PROCESS = 8192;

/** Lists the files that differ within each pair of trees. */
export async function diffTrees(
  git: Git,
  pairs: readonly TreePair[],
  flags: readonly string[] = [],
): Promise<Difference[][]> {
  const diffs: Difference[][][] = [];
  for (const some of chunks(pairs, PAIRS_PER_PROCESS)) diffs.push(await diffInOneProcess(git, some, flags));
  return diffs.flat();
}

export async function diffPair(git: Git, before: string, after: string): Promise<Difference[]> {
  return (await diffTrees(git, [[before, after]])).flat();
}

async function diffInOneProcess(
  git: Git,
  pairs: readonly TreePair[],
  flags: readonly string[],
): Promise<Difference[][]> {
  const { stdout, stderr } = await git.run([...DIFF_ARGS, ...flags], {
    input: pairs.map((pair) => pair.join(" ")),
    config: DIFF_CONFIG,
  });
  const diffs = parseDiffs(stdout, git.format);
  // Git skips a pair that it cannot read, and still exits with 0.
  if (diffs.length < pairs.length)
    throw new MergeReposError("git", `git diff-tree could not read some trees${formatStderr(stderr)}`);
  return diffs;
}

/** Reads the output of git with `DIFF_ARGS`. */
export function parseDiffs(stdout: Buffer, format: ObjectFormat): Difference[][] {
  const diffs: Difference[][] = [];
  const text = toText(stdout);
  // A change is ":<old mode> <new mode> <old id> <new id> <status>", and then its path, or both paths of a rename.
  const digits = idBytes(format) * 2;
  const [oldId, newId, status] = [15, 16 + digits, 17 + 2 * digits];
  let at = 0;
  const readUntil = (terminator: string): string => text.slice(at, (at = text.indexOf(terminator, at) + 1) - 1);
  while (at < text.length) {
    // Git repeats each pair on a line of its own, and then lists the changes.
    if (text[at] !== ":") {
      readUntil("\n");
      diffs.push([]);
      continue;
    }
    const row = readUntil("\0");
    const oldPath = readUntil("\0");
    const newPath = row[status] === "R" ? readUntil("\0") : oldPath;
    diffs.at(-1)!.push({
      path: newPath,
      before: entryIfPresent(row.slice(1, 7), oldPath, row.slice(oldId, oldId + digits)),
      after: entryIfPresent(row.slice(8, 14), newPath, row.slice(newId, newId + digits)),
    });
  }
  return diffs;
}

/** The paths that differ between two commits or trees. */
export function changedPaths(git: Git, from: string, to: string): Promise<string[]> {
  return git.list(["diff-tree", "-r", "-z", "--name-only", "--ignore-submodules=none", from, to]);
}

/** Git gives a mode of zeros to the side on which the file does not exist. */
function entryIfPresent(mode: string, name: string, id: string): TreeEntry | undefined {
  return mode === "000000" ? undefined : { mode, name, id };
}

/** The paths that the differences remove. */
export function deletedPaths(differences: readonly Difference[]): string[] {
  return differences.flatMap(({ before, after }) => (before && !after ? before.name : []));
}
