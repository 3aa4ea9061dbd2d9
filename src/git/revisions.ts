import { MergeReposError } from "../errors.js";
import type { Git } from "./git.js";
import { emptyTree } from "./object-id.js";
import { describeObjects } from "./read-objects.js";

/** The id of a commit's tree. No commit has the empty tree. */
export async function treeOf(git: Git, commit: string | undefined): Promise<string> {
  if (commit === undefined) return emptyTree(git.format);
  const [tree] = await describeObjects(git, [`${commit}^{tree}`]);
  if (!tree) throw new MergeReposError("git", `object ${commit} is missing`, { missing: commit });
  return tree.id;
}
