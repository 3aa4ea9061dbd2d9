import { mustGet } from "../../maps.js";
import type { Commits } from "../format/commit.js";
import { diffTrees } from "../objects/diff-trees.js";
import type { Git } from "../run/git.js";
import type { ChangesByCommit } from "./export-changes.js";

/** For each commit that renames files against its first parent: the old path of each new one. */
export async function findRenames(
  git: Git,
  commits: Commits,
  changes: ChangesByCommit,
): Promise<Map<string, Map<string, string>>> {
  const deleting = [...commits.values()].flatMap(({ id, tree, parents: [parent] }) =>
    parent && mustGet(changes, id).some(({ file }) => !file)
      ? { id, tree, parentTree: mustGet(commits, parent).tree }
      : [],
  );
  const pairs = deleting.map(({ parentTree, tree }): [string, string] => [parentTree, tree]);
  // The limit is given because its default differs between versions of git.
  const diffs = await diffTrees(git, pairs, ["--find-renames", "-l5000", "--diff-filter=R", "--no-rename-empty"]);
  return new Map(
    deleting.map(({ id }, index) => [
      id,
      new Map(diffs[index]!.map(({ before, after }) => [after!.name, before!.name])),
    ]),
  );
}
