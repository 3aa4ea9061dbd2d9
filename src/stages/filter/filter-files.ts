import type { Git } from "../../git/git.js";
import { targetsOfType } from "../../git/ref-targets.js";
import { NOBODY, placeTree, writeCommits } from "../../git/write-commits.js";
import { mustGet } from "../../maps.js";
import type { Commits, SourceCommit } from "../../model/commit.js";
import type { SourceHistory } from "../../model/history.js";
import { rewritesTrees } from "../../model/source.js";
import { measureBlobs } from "../../survey/measure-blobs.js";
import type { FilterContext } from "./filter-context.js";
import { rewriteTrees } from "./rewrite-trees.js";

export interface FilteredFiles {
  /** Each with its filtered tree. */
  readonly commits: Commits;
  /** What became of each tree or blob that a tag leads to; undefined if it was dropped. */
  readonly tagged: ReadonlyMap<string, string | undefined>;
}

/** Applies the rules for paths and contents to the trees of all commits, and to tagged trees and blobs. */
export async function filterFiles(history: SourceHistory, context: FilterContext): Promise<FilteredFiles> {
  const { commits, raw, treeRepairs } = history;
  const { source } = context;
  const taggedBlobs = targetsOfType(raw, "blob");
  const taggedTrees = new Map(targetsOfType(raw, "tree").map((id) => [id, treeRepairs.replaced.get(id) ?? id]));
  const tagged = new Map<string, string | undefined>([...taggedTrees, ...taggedBlobs.map((id) => [id, id] as const)]);
  if (!rewritesTrees(source) || commits.size === 0) return { commits, tagged };

  // This names a missing file and its remedy. Fast-import would only fail on it.
  await measureBlobs(source.git, history.survey);
  const carriers = await wrapInCommits(source.git, taggedTrees);
  const withCarriers = new Map([
    ...commits,
    ...[...carriers.values()].map((carrier) => [carrier.id, carrier] as const),
  ]);
  const { trees, blobs } = await rewriteTrees(withCarriers, history.alteredCommits, taggedBlobs, context);

  for (const id of taggedBlobs) if (blobs.has(id)) tagged.set(id, blobs.get(id));
  for (const [original, { id }] of carriers) tagged.set(original, trees.get(id));
  return {
    commits: new Map(Array.from(commits, ([id, commit]) => [id, { ...commit, tree: mustGet(trees, id) }])),
    tagged,
  };
}

/** Fast-export lists the files of commits only, so each tagged tree gets a commit to go through the rules in. */
async function wrapInCommits(git: Git, trees: ReadonlyMap<string, string>): Promise<Map<string, SourceCommit>> {
  const carriers = new Map<string, SourceCommit>();
  const blank = { parents: [], author: NOBODY, committer: NOBODY, encoding: undefined };
  const drafts = [...trees].map(([message, tree]) => ({
    ...blank,
    message,
    tree,
    changes: [placeTree("", tree, git.format)],
  }));
  for (const [{ message, tree }, id] of await writeCommits(git, drafts))
    carriers.set(message, { ...blank, id, tree, message });
  return carriers;
}
