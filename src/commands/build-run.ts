// The stages from opened sources to a result in a staging repository. A merge and the replay of a lost run share them.

import type { Config } from "../core/config/config.js";
import type { Original, RawHistory } from "../core/model/history.js";
import type { Leftover } from "../core/model/inspection.js";
import type { OpenedOutput, RefStatus } from "../core/model/output.js";
import type { Run } from "../core/model/run.js";
import type { RefSelection } from "../core/model/selection.js";
import type { SourceResults } from "../core/model/source-results.js";
import { changedSettings, type OpenedSource } from "../core/model/source.js";
import type { RefUpdates } from "../core/model/written.js";
import type { Report } from "../core/report/report.js";
import type { Session } from "../core/session.js";
import type { WithWarnings } from "../core/warning.js";
import { fitBranches } from "../features/branches/fit-branches.js";
import { tryBranches } from "../features/branches/try-branches.js";
import type { Conflicts, Restart } from "../features/conflicts/conflict.js";
import { mergeDiverged } from "../features/conflicts/merge-diverged.js";
import { findLeftToDo } from "../features/hoist/checklist/find-left-to-do.js";
import { hoistFiles } from "../features/hoist/hoist-files.js";
import { readTip } from "../features/hoist/read-tip.js";
import { updateMarkers } from "../features/landing/marker-files.js";
import { startRun } from "../features/output/start-run.js";
import { describeRun, type RunDescription } from "../features/report/describe-run.js";
import type { OpenedSources } from "../features/sources/open-sources.js";
import { mustGet } from "../lib/maps.js";
import type { OnStep } from "../lib/progress.js";
import { carryLfsObjects } from "../stages/carry/carry-lfs.js";
import { carryRefs } from "../stages/carry/carry-refs.js";
import { compareFolders } from "../stages/compare/compare-folders.js";
import { compareRefs } from "../stages/compare/compare-refs.js";
import { requireSameImages } from "../stages/compare/compare-rules.js";
import { filterSource } from "../stages/filter/filter-source.js";
import { findLeftovers } from "../stages/inspect/find-leftovers.js";
import { inspectFiles } from "../stages/inspect/inspect-files.js";
import { inspectResult } from "../stages/inspect/inspect-result.js";
import { warnOfLeftovers } from "../stages/inspect/report-leftovers.js";
import { listSearchedObjects, searchRestOfOutput } from "../stages/inspect/search-output.js";
import { planHistory } from "../stages/plan/plan-history.js";
import { importedPart, newPart } from "../stages/read/read-range.js";
import { readSource } from "../stages/read/read-source.js";
import { selectRefs } from "../stages/select/select-refs.js";
import { type CopiedObjects, copyObjects } from "../stages/write/copy-objects.js";
import { writeHistory } from "../stages/write/write-history.js";

export interface ReadRun extends WithWarnings {
  readonly run: Run;
  readonly refStatus: RefStatus;
  readonly results: readonly PreparedSource[];
}

export interface BuiltRun extends WithWarnings, Pick<Report, "todo"> {
  readonly run: Run;
  readonly updates: RefUpdates;
  readonly description: RunDescription;
  readonly originals: readonly Original[];
}

interface PreparedSource extends SourceResults, WithWarnings {
  readonly raw: RawHistory;
  readonly copied: CopiedObjects;
  /** The objects of earlier runs that were searched for new `replaceText` rules. */
  readonly searchedBefore: readonly string[];
}

/** Selects, reads and filters what is new in each source, and copies its files. */
export async function readRun(
  config: Config,
  session: Session,
  output: OpenedOutput | undefined,
  opened: OpenedSources,
  unrecorded: RefStatus["unrecorded"],
  proposal?: Run["proposal"],
): Promise<ReadRun> {
  const refStatus = { ...(await compareRefs(output, opened.sources)), unrecorded };
  const { bySource, warnings } = await selectRefs(config, opened.sources, refStatus);
  const run = await startRun(config, session, output, opened, proposal);
  const hasNewTextRules = opened.sources.some(
    (source) =>
      source.config.replaceText.length > 0 && (!source.previous || changedSettings(source).includes("replaceText")),
  );
  const results = await session.forEachSource("read", opened.sources, (source, onStep) =>
    prepareSource(run, source, mustGet(bySource, source.name), hasNewTextRules, onStep),
  );
  const elsewhere = hasNewTextRules
    ? await searchRestOfOutput(run, new Set(results.flatMap(({ searchedBefore }) => searchedBefore)))
    : [];
  return {
    run,
    refStatus,
    results,
    warnings: [...(refStatus.warnings ?? []), ...warnings, ...warnOfLeftovers(undefined, elsewhere)],
  };
}

/** Writes the commits, the tags, the notes and the next state. */
export async function writeRun(read: ReadRun): Promise<BuiltRun | Conflicts | Restart> {
  const { run, refStatus, results } = read;
  const histories = results.map(({ filtered }) => filtered);
  const inspections = results.map(({ inspection }) => inspection);
  const copies = results.map(({ copied }) => copied);

  const folderStatuses = await compareFolders(run, histories);
  const plan = planHistory(run.config, histories, run.output, folderStatuses, refStatus);
  const merged = await mergeDiverged(run, histories, await writeHistory(run, plan, histories, copies));
  if (!("head" in merged)) return merged;
  const written = await fitBranches(run, results, merged);
  const tip = await readTip(run, results, written);
  const rootFiles = await hoistFiles(run, written, tip);
  const marker = await updateMarkers(run, results, rootFiles.commit ?? written.head);
  const updates = await carryRefs(run, results, written, rootFiles, marker);
  const trial = await tryBranches(run, refStatus, updates);
  const description = describeRun(run, results, plan, written, updates);
  const findings = await inspectResult(run, results, written, tip.entries.values());
  const stages = [read, ...results, ...histories, ...inspections, plan, written, findings, rootFiles, updates, trial];
  return {
    run,
    updates,
    description,
    todo: await findLeftToDo(run, tip, rootFiles, updates),
    originals: results.map(({ source, raw }) => ({ source, raw })),
    warnings: stages.flatMap(({ warnings }) => warnings),
  };
}

/** The stages that work on one source at a time. Its list of objects, which is large, does not outlive them. */
async function prepareSource(
  run: Run,
  source: OpenedSource,
  selection: RefSelection,
  hasNewTextRules: boolean,
  onStep: OnStep,
): Promise<PreparedSource> {
  const looksBack = source.previous && (hasNewTextRules || changedSettings(source).length > 0);
  const earlier = looksBack ? await tryNewRules(run, source, onStep) : { leftovers: [], searched: [] };
  const history = await readSource(source, newPart(source, selection, run.shape), onStep);
  const { filtered, kept } = await filterSource(source, selection, history, run.shape, onStep);
  onStep("copying files");
  // The copy starts first but is awaited last, because the inspection has the better words for a missing file.
  const copying = run.session.processes.track(
    copyObjects(source.git, kept, run.staging.git, { isUpdate: run.output !== undefined }),
  );
  const inspection = await inspectFiles(source, filtered.commits, kept, run.nesting);
  await carryLfsObjects(run, source, inspection.lfsPointers, onStep);
  const leftovers = [...earlier.leftovers, ...(await findLeftovers(run, source, filtered, kept))];
  const copied = await copying;
  onStep("commits", filtered.commits.size, filtered.commits.size);
  return {
    source,
    raw: history.raw,
    filtered,
    inspection,
    copied,
    searchedBefore: earlier.searched,
    warnings: warnOfLeftovers(source.name, leftovers),
  };
}

/** Runs changed filter rules over what is already imported, which must come out as it is in the output. Returns the matches that it has. */
async function tryNewRules(
  run: Run,
  source: OpenedSource,
  onStep: OnStep,
): Promise<{ leftovers: Leftover[]; searched: string[] }> {
  const imported = await importedPart(source);
  const history = await readSource(source, imported, onStep);
  // Pruning spares the commits that have images, so here none has.
  const map = new Map(
    Array.from(source.previous?.map ?? [], ([id, entry]) => [id, { ...entry, role: "pruned" as const }]),
  );
  const afresh = { ...source, previous: source.previous && { ...source.previous, map } };
  const { filtered, kept } = await filterSource(afresh, imported, history, run.shape, onStep);
  if (changedSettings(source).length > 0) await requireSameImages(run, source, filtered);
  return {
    leftovers: await findLeftovers(run, source, filtered, kept),
    searched: listSearchedObjects(source, filtered, kept),
  };
}
