import type { SourceHistory } from "../../core/model/history.js";
import { filtersFiles, keepsFilesInPlace } from "../../core/model/source.js";
import type { Commits, SourceCommit } from "../../lib/git/format/commit.js";
import { NOBODY, placeTree, writeCommits } from "../../lib/git/history/write-commits.js";
import { targetsOfType } from "../../lib/git/refs/ref-targets.js";
import type { Git } from "../../lib/git/run/git.js";
import { mustGet, withValues } from "../../lib/maps.js";
import type { ObjectList } from "../../lib/survey/object-list.js";
import type { FilterContext } from "./filter-context.js";
import { rewriteInPlace } from "./rewrite-in-place.js";
import { rewriteTrees } from "./rewrite-trees.js";
import { correctTaggedFolders } from "./tagged-folders.js";
import { warnOfChangedTip, warnOfStrippedBranches } from "./tip-warnings.js";

export interface FilteredFiles {
  /** Each with its filtered tree. */
  readonly commits: Commits;
  /** What became of each tree or blob that a tag leads to; undefined if it was dropped. */
  readonly tagged: ReadonlyMap<string, string | undefined>;
  /** What became of each version of the root `.gitmodules`; undefined or absent if it was dropped. */
  readonly gitmodules: ReadonlyMap<string, string | undefined>;
  readonly scrubbedBlobs: ReadonlySet<string>;
  /** All that the new trees hold, if that is known without reading them. */
  readonly survey?: ObjectList;
}

/** Applies the rules for paths and contents to the trees of all commits, and to tagged trees and blobs. */
export async function filterFiles(history: SourceHistory, context: FilterContext): Promise<FilteredFiles> {
  const { commits, raw, treeRepairs } = history;
  const { source } = context;
  const taggedBlobs = targetsOfType(raw, "blob");
  const taggedTrees = new Map(targetsOfType(raw, "tree").map((id) => [id, treeRepairs.replaced.get(id) ?? id]));
  const tagged = new Map<string, string | undefined>([...taggedTrees, ...taggedBlobs.map((id) => [id, id] as const)]);
  const gitmodules = [...new Set(history.survey.gitmodules.values())];
  if (!filtersFiles(source) || commits.size === 0)
    return { commits, tagged, gitmodules: new Map(gitmodules.map((id) => [id, id])), scrubbedBlobs: new Set() };

  const carriers = await wrapInCommits(source.git, taggedTrees);
  const withCarriers = new Map([
    ...commits,
    ...[...carriers.values()].map((carrier) => [carrier.id, carrier] as const),
  ]);
  const loose = { tagged: taggedBlobs, gitmodules };
  const { folders } = history.survey;
  const carried = new Map(Array.from(carriers, ([tree, { id }]) => [id, tree]));
  const rootOf = (id: string): string => carried.get(id) ?? (history.edge?.get(id) ?? mustGet(raw.commits, id)).tree;
  // Fast-import decides what becomes of a name that is there twice, or that git reserves.
  const isSound = !treeRepairs.hasRepeatedNames && history.specialFiles.faults.length === 0;
  const known = folders && isSound ? { folders, rootOf } : undefined;

  const rewritten =
    known && keepsFilesInPlace(source.config)
      ? await rewriteInPlace(withCarriers, known, loose, context)
      : await rewriteTrees(withCarriers, history, known, loose, context);
  const { trees } = rewritten;
  await warnOfChangedTip(commits, rewritten, context);
  await warnOfStrippedBranches(commits, rewritten, context);

  for (const id of taggedBlobs) tagged.set(id, rewritten.tagged.get(id));
  for (const [original, { id }] of carriers) tagged.set(original, trees.get(id));
  const filtered = new Map(Array.from(commits, ([id, commit]) => [id, { ...commit, tree: mustGet(trees, id) }]));
  const corrected = await correctTaggedFolders(history, filtered, tagged, [...taggedTrees.keys()], context);
  return {
    commits: filtered,
    tagged: withValues(tagged, corrected),
    gitmodules: rewritten.gitmodules,
    scrubbedBlobs: rewritten.scrubbed,
    survey: corrected.size > 0 ? undefined : rewritten.survey,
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
