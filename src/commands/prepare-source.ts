import type { RawHistory } from "../core/model/history.js";
import type { Leftover } from "../core/model/inspection.js";
import type { Run } from "../core/model/run.js";
import type { RefSelection } from "../core/model/selection.js";
import type { SourceResults } from "../core/model/source-results.js";
import { changedSettings, type OpenedSource } from "../core/model/source.js";
import type { WithWarnings } from "../core/warning.js";
import { acceptRewrite, warnOfAcceptance, withAcceptance } from "../features/accept/accept-changes.js";
import { findDroppedConflict } from "../features/conflicts/dropped-conflict.js";
import { warnOfWithheld, withholdPullRequests } from "../features/sources/pull-request-refs.js";
import type { DiffsAhead } from "../lib/git/objects/diffs-ahead.js";
import type { OnStep } from "../lib/progress.js";
import { carryLfsObjects } from "../stages/carry/carry-lfs.js";
import { findAlteration } from "../stages/compare/compare-rules.js";
import { requireFolderTaken, warnOfMovedIn } from "../stages/filter/moved-in-source.js";
import { filterSource } from "../stages/filter/filter-source.js";
import { findLeftovers } from "../stages/inspect/find-leftovers.js";
import { inspectFiles } from "../stages/inspect/inspect-files.js";
import { warnOfLeftovers } from "../stages/inspect/report-leftovers.js";
import { listSearchedObjects } from "../stages/inspect/search-output.js";
import { importedPart, newPart } from "../stages/read/read-range.js";
import { readSource } from "../stages/read/read-source.js";
import { diffSourceAhead } from "../stages/verify/diff-ahead.js";
import type { ObjectCopier } from "../stages/write/copy-objects.js";

export interface PreparedSource extends SourceResults, WithWarnings {
  readonly raw: RawHistory;
  readonly diffs: DiffsAhead | undefined;

  /** The objects of earlier runs that were searched for new `replaceText` rules. */
  readonly searchedBefore: readonly string[];
}

/** The stages that work on one source at a time. Its list of objects, which is large, does not outlive them. */
export async function prepareSource(
  run: Run,
  opened: OpenedSource,
  selection: RefSelection,
  hasNewTextRules: boolean,
  copier: ObjectCopier,
  onStep: OnStep,
): Promise<PreparedSource> {
  const dropped = await findDroppedConflict(run, opened);
  const lostTip = await acceptRewrite(opened, dropped.merged?.commit);
  const looksBack = opened.previous && (hasNewTextRules || changedSettings(opened).length > 0);
  const earlier = looksBack ? await tryNewRules(run, opened, onStep) : { leftovers: [], searched: [] };
  const source = withAcceptance(opened, lostTip, earlier.alteration);
  await requireFolderTaken(run, source);
  const history = await readSource(source, newPart(source, selection, run.shape), onStep);
  const diffs = diffSourceAhead(run, source, history.raw);
  const { filtered, kept } = await filterSource(source, selection, history, run.shape, onStep);
  onStep("measuring files");
  const inspection = await inspectFiles(source, filtered.commits, kept, history.survey, run.nesting);
  const lacking = await carryLfsObjects(run, source, inspection.lfsPointers, onStep);
  if (lacking.length > 0)
    return prepareSource(run, ...withholdPullRequests(opened, selection, lacking), hasNewTextRules, copier, onStep);
  const leftovers = [...earlier.leftovers, ...(await findLeftovers(run, source, filtered, kept))];
  await copier.add(source, kept);
  onStep("commits", filtered.commits.size, filtered.commits.size);
  return {
    source,
    raw: history.raw,
    diffs,
    filtered,
    inspection,

    searchedBefore: earlier.searched,
    warnings: [
      ...dropped.warnings,
      ...warnOfAcceptance(source),
      ...(await warnOfMovedIn(source, history.raw, filtered)),
      ...warnOfWithheld(source),
      ...warnOfLeftovers(source.name, leftovers),
    ],
  };
}

/** Runs changed filter rules over what is already imported. Returns what they would alter, and the matches that it has. */
async function tryNewRules(
  run: Run,
  source: OpenedSource,
  onStep: OnStep,
): Promise<{ leftovers: Leftover[]; searched: string[]; alteration?: string }> {
  const imported = await importedPart(source);
  const history = await readSource(source, imported, onStep);
  // Pruning spares the commits that have images, so here none has.
  const map = new Map(
    Array.from(source.previous?.map ?? [], ([id, entry]) => [id, { ...entry, role: "pruned" as const }]),
  );
  const afresh = { ...source, previous: source.previous && { ...source.previous, map } };
  const { filtered, kept } = await filterSource(afresh, imported, history, run.shape, onStep);
  const alteration = changedSettings(source).length > 0 ? await findAlteration(run, source, filtered) : undefined;
  // The output then has other objects than these, and is searched itself.
  if (alteration) return { leftovers: [], searched: [], alteration };
  return {
    leftovers: await findLeftovers(run, source, filtered, kept),
    searched: listSearchedObjects(source, filtered, kept),
  };
}
