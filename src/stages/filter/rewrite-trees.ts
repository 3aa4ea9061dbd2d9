import type { SourceHistory } from "../../core/model/history.js";
import type { Commits } from "../../lib/git/format/commit.js";
import { exportChanges } from "../../lib/git/history/export-changes.js";
import { FastImport } from "../../lib/git/history/fast-import.js";
import { listFiles } from "../../lib/git/objects/trees.js";
import { listChanges } from "../../lib/survey/folder-changes.js";
import type { KnownTrees } from "../../lib/survey/folder-history.js";
import type { ObjectList } from "../../lib/survey/object-list.js";
import { buildTrees } from "./build-trees.js";
import { withEarlierVersions } from "./earlier-versions.js";
import { type CommitVisit, requireNoClash, walkStates } from "./file-state.js";
import type { FilterContext } from "./filter-context.js";
import { type FilteredChange, type FilteredVersions, filterVersions, type LooseBlobs } from "./filter-versions.js";
import { importTrees } from "./import-trees.js";
import { placeFiles } from "./place-files.js";
import { findWholeFolders, pathInWhole } from "./whole-folders.js";

export interface RewrittenTrees extends Omit<FilteredVersions, "changes"> {
  /** The new tree of each commit, by the commit's id. */
  readonly trees: ReadonlyMap<string, string>;
  /** The kept files of the default branch's tip, by their paths in the source. */
  readonly atTip: ReadonlyMap<string, FilteredChange>;
  /** All that the new trees hold, if that is known without reading them. */
  readonly survey?: ObjectList;
}

/**
 * Runs each commit's changes through the path and content rules. Without `known`, fast-export lists those and fast-import
 * builds the trees. They are stored in the source's scratch repository, so what is dropped never comes near the output.
 */
export async function rewriteTrees(
  commits: Commits,
  history: SourceHistory,
  known: KnownTrees | undefined,
  loose: LooseBlobs,
  context: FilterContext,
): Promise<RewrittenTrees> {
  const { git, tip } = context.source;
  const whole = await findWholeFolders(known?.folders ?? [], loose.tagged, context);
  const listed = known
    ? listChanges(commits, known, whole)
    : await exportChanges(git, commits, history.alteredCommits, context.onStep);
  const exported = await withEarlierVersions(listed, [...(history.edge?.keys() ?? [])], context);
  const placed = await placeFiles(commits, exported, context, whole);
  const importer = new FastImport(git);
  const { changes, ...versions } = await filterVersions(exported, placed, loose, context, importer);

  let atTip = new Map<string, FilteredChange>();
  function* visits(): Generator<CommitVisit<FilteredChange>> {
    let done = 0;
    for (const visit of walkStates(commits, changes)) {
      requireNoClash(visit);
      if (visit.commit.id === tip) atTip = new Map(visit.state.files);
      if (++done % 512 === 0) context.onStep("filtering", done, commits.size);
      yield visit;
    }
  }
  if (known) await importer.finish();
  const built = known
    ? await buildTrees(git, visits(), known, whole)
    : { trees: await importTrees(git, importer, changes, visits()) };
  for (const file of known && whole.size > 0 && commits.has(tip) ? await listFiles(git, known.rootOf(tip)) : []) {
    const target = pathInWhole(file.name, whole);
    if (target) atTip.set(file.name, { path: file.name, file, target });
  }
  return { ...versions, ...built, atTip };
}
