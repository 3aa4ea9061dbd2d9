import type { Git } from "../run/git.js";
import { NOBODY, writeCommits } from "./write-commits.js";

export interface MergeResult {
  /** It has conflict markers where the merge is not clean. */
  readonly tree: string;
  readonly conflicts: readonly string[];
  readonly isClean: boolean;
}

/** Git's defaults for the first two have changed between versions. The last decides which attribute patterns match. */
const SETTINGS = ["merge.renameLimit=7000", "merge.directoryRenames=conflict", "core.ignorecase=false"];

/** Merges each pair of commits in one process, and moves no ref. Git takes its attributes from `workTree`. */
export async function mergePairs(
  git: Git,
  pairs: readonly (readonly [string, string])[],
  workTree?: string,
): Promise<MergeResult[]> {
  if (pairs.length === 0) return [];
  const args = ["merge-tree", "--stdin", "-z", "--name-only", "--no-messages", "--allow-unrelated-histories"];
  const fields = await git.list(args, { input: pairs.map((pair) => pair.join(" ")), config: SETTINGS, workTree });
  // A result is 1 if it is clean, the tree, the files that conflict, and an empty field.
  let at = 0;
  return pairs.map(() => {
    const [status, tree = "", ...conflicts] = fields.slice(at, (at = fields.indexOf("", at) + 1) - 1);
    return { tree, conflicts, isClean: status === "1" };
  });
}

export async function mergeCommits(git: Git, ours: string, theirs: string, workTree?: string): Promise<MergeResult> {
  return (await mergePairs(git, [[ours, theirs]], workTree))[0]!;
}

/** For each commit, a scratch one with its files and `merged` as further parents. Git 2.39 cannot be given a merge base. */
export async function asIfMerged(git: Git, commits: readonly string[], merged: readonly string[]): Promise<string[]> {
  if (merged.length === 0) return [...commits];
  const drafts = commits.map((id) => ({ parents: [id, ...merged], committer: NOBODY, message: "", changes: [] }));
  return [...(await writeCommits(git, drafts)).values()];
}
