import { toText } from "../../text/bytes.js";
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

/** Merges two commits, and moves no ref. Git takes its attributes from `workTree`. */
export async function mergeCommits(git: Git, ours: string, theirs: string, workTree?: string): Promise<MergeResult> {
  const args = ["merge-tree", "--write-tree", "-z", "--name-only", "--no-messages", "--allow-unrelated-histories"];
  const { code, stdout } = await git.run([...args, ours, theirs], { allow: [1], config: SETTINGS, workTree });
  const [tree = "", ...conflicts] = toText(stdout).split("\0").filter(Boolean);
  return { tree, conflicts, isClean: code === 0 };
}

/** A scratch commit with the files of `commit`, and `merged` as a second parent. Git 2.39 cannot be given a merge base. */
export async function asIfMerged(git: Git, commit: string, merged: string): Promise<string> {
  const written = await writeCommits(git, [{ parents: [commit, merged], committer: NOBODY, message: "", changes: [] }]);
  return [...written.values()][0]!;
}
