import { emptyTree } from "../../git/object-id.js";
import { targetsOfType } from "../../git/ref-targets.js";
import { ancestorsOf } from "../../graph/ancestry.js";
import type { Commits } from "../../model/commit.js";
import { type FilteredHistory, type KeptObjects, keptCommit, type Pruned } from "../../model/filtered.js";
import type { SourceHistory } from "../../model/history.js";
import type { RefSelection } from "../../model/selection.js";
import { mayPrune, type OpenedSource, rewritesTrees } from "../../model/source.js";
import { warning } from "../../model/warning.js";
import type { Warning } from "../../report/report.js";
import type { OnStep } from "../../runtime/progress.js";
import type { Shape } from "../../shapes/shape.js";
import { hasImage } from "../../state/state.js";
import { readSpecialFiles } from "../../survey/special-files.js";
import { surveyTrees } from "../../survey/survey-trees.js";
import type { FilterContext } from "./filter-context.js";
import { filterFiles, type FilteredFiles } from "./filter-files.js";
import { filterNotes } from "./filter-notes.js";
import { filterRefs } from "./filter-refs.js";
import { filterSubmodules } from "./filter-submodules.js";
import { MetadataFilter } from "./metadata.js";
import { findEmptyCommits, prune } from "./prune.js";
import { reportRepairs } from "./report-repairs.js";
import { RuleUsage } from "./rule-usage.js";

/** Applies a source's rules and hooks to its files, commits, tags and notes. */
export async function filterSource(
  source: OpenedSource,
  selection: RefSelection,
  history: SourceHistory,
  shape: Shape,
  onStep: OnStep,
): Promise<{ filtered: FilteredHistory; kept: KeptObjects }> {
  const { name, dir, tip, config } = source;
  const warnings: Warning[] = [];
  const warn = (code: string, message: string): void => void warnings.push(warning(code, message, name));
  const context: FilterContext = { source, usage: new RuleUsage(), onStep, warn };
  const metadata = new MetadataFilter(context);

  const files = await filterFiles(history, context);
  const edited = shape.rewritesCommits
    ? await metadata.commits(files.commits)
    : { ...files, dropped: new Set<string>() };
  const { commits, pruned } = pruneCommits(source, history, edited.commits, edited.dropped);
  const refs = await filterRefs({ source, selection, history, shape, pruned, tagged: files.tagged, metadata });
  const repairs = reportRepairs(history, commits, shape, context);
  const notes = filterNotes(history.notes, context);
  const submodules = await filterSubmodules(history, commits, context);
  // An update sees only some of the commits, so there a rule may well match nothing.
  if (!source.previous)
    for (const rule of context.usage.unusedRules(config)) warn("unused-rule", `${rule} matched nothing.`);

  const unrewritten = shape.rewritesCommits ? [] : [...commits.keys(), ...refs.unchangedTags];
  return {
    filtered: {
      name,
      dir,
      commits,
      pruned,
      tip,
      movedRefs: refs.movedRefs,
      unmovedRefs: selection.unmoved,
      notes,
      submodules,
      rewritesHashes: shape.rewritesCommits && config.rewriteHashes,
      bareIssueReferences: metadata.bareIssueReferences,
      repairs: [...repairs.repairs, ...refs.repairs],
      signaturesRemoved: repairs.signaturesRemoved + refs.signaturesRemoved,
      hasUnrepairedObjects: repairs.hasUnrepairedObjects,
      warnings,
    },
    kept: await listKeptObjects(history, { ...files, commits }, unrewritten, context),
  };
}

function pruneCommits(
  source: OpenedSource,
  history: SourceHistory,
  filtered: Commits,
  dropped: ReadonlySet<string>,
): { commits: Commits; pruned: Pruned } {
  if (!mayPrune(source)) return { commits: filtered, pruned: new Map() };
  const empty = emptyTree(source.git.format);
  const { commits, pruned } = prune(filtered, {
    ...source.config,
    emptyTree: empty,
    beganEmpty: findEmptyCommits(history.commits, empty),
    dropped,
    isPublished: (id) => hasImage(source.previous?.map.get(id)),
  });
  // A merge that a hook drops takes along the side that only it reached.
  const reached = ancestorsOf(
    commits,
    targetsOfType(history.raw, "commit").flatMap((id) => keptCommit(pruned, id) ?? []),
  );
  for (const id of commits.keys()) {
    if (reached.has(id)) continue;
    commits.delete(id);
    pruned.set(id, undefined);
  }
  return { commits, pruned };
}

async function listKeptObjects(
  history: SourceHistory,
  { commits, tagged }: FilteredFiles,
  unrewrittenObjects: readonly string[],
  { source, onStep }: FilterContext,
): Promise<KeptObjects> {
  const keptTargets = (type: "tree" | "blob"): string[] =>
    targetsOfType(history.raw, type).flatMap((id) => tagged.get(id) ?? []);
  const otherIds = [...keptTargets("tree"), ...keptTargets("blob"), ...unrewrittenObjects];
  if (!rewritesTrees(source)) {
    const { survey, treeRepairs, specialFiles } = history;
    return { survey, treeRepairs, otherIds, specialFiles };
  }
  const survey = await surveyTrees(source.git, commits, keptTargets("tree"), onStep);
  const specialFiles = await readSpecialFiles(source.git, survey.specialEntries, history.specialFiles.submodules);
  return {
    survey,
    treeRepairs: { replaced: new Map(), duplicates: [] },
    otherIds,
    // Pointer files are still pointers if a rule has dropped the attributes that marked them.
    specialFiles: { ...specialFiles, usesLfs: specialFiles.usesLfs || history.specialFiles.usesLfs },
  };
}
