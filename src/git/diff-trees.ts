import { MergeReposError } from "../errors.js";
import { toText } from "../text/bytes.js";
import { type Git, formatStderr } from "./git.js";
import { isZeroId } from "./object-id.js";
import type { TreeEntry } from "./trees.js";

/** One file's change. Each side's `name` is its whole path. An addition has no `before`, a deletion no `after`. */
export interface Difference {
  before?: TreeEntry;
  after?: TreeEntry;
}

const [NUL, LINE_BREAK, COLON] = [0x00, 0x0a, 0x3a];

/** Lists the files that differ within each pair of trees. */
export async function diffTrees(
  git: Git,
  pairs: readonly (readonly [string, string])[],
  flags: readonly string[] = [],
): Promise<Difference[][]> {
  if (pairs.length === 0) return [];
  const args = ["diff-tree", "--stdin", "-r", "-z", "--raw", "--no-abbrev", "--ignore-submodules=none", ...flags];
  const { stdout, stderr } = await git.run(args, { input: pairs.map((pair) => pair.join(" ")) });
  const diffs: Difference[][] = [];
  let at = 0;
  const readUntil = (terminator: number): string => toText(stdout, at, (at = stdout.indexOf(terminator, at) + 1) - 1);
  while (at < stdout.length) {
    // Git repeats each pair on a line of its own, and then lists the changes, which start with a colon.
    if (stdout[at] !== COLON) {
      readUntil(LINE_BREAK);
      diffs.push([]);
      continue;
    }
    const [oldMode, newMode, oldId, newId, status] = readUntil(NUL).slice(1).split(" ");
    const oldPath = readUntil(NUL);
    const newPath = status!.startsWith("R") ? readUntil(NUL) : oldPath;
    diffs
      .at(-1)!
      .push({ before: entryIfPresent(oldMode!, oldPath, oldId!), after: entryIfPresent(newMode!, newPath, newId!) });
  }
  // Git skips a pair that it cannot read, and still exits with 0.
  if (diffs.length < pairs.length)
    throw new MergeReposError("git", `git diff-tree could not read some trees${formatStderr(stderr)}`);
  return diffs;
}

/** The paths that differ between two commits or trees. */
export function changedPaths(git: Git, from: string, to: string): Promise<string[]> {
  return git.list(["diff-tree", "-r", "-z", "--name-only", "--ignore-submodules=none", from, to]);
}

/** Git gives a mode of zeros to the side on which the file does not exist. */
function entryIfPresent(mode: string, name: string, id: string): TreeEntry | undefined {
  return isZeroId(mode) ? undefined : { mode, name, id };
}

/** The paths that the differences remove. */
export function deletedPaths(differences: readonly Difference[]): string[] {
  return differences.flatMap(({ before, after }) => (before && !after ? before.name : []));
}
