import { loadConfig } from "../config/load-config.js";
import type { ConfigInput } from "../config/schema.js";
import { MergeReposError } from "../errors.js";
import type { Hooks } from "../hooks/hooks.js";
import { loadHooks } from "../hooks/load-hooks.js";
import { mustGet } from "../maps.js";
import type { Original, RawHistory } from "../model/history.js";
import type { RefStatus } from "../model/output.js";
import type { Run } from "../model/run.js";
import type { RefSelection } from "../model/selection.js";
import type { SourceResults } from "../model/source-results.js";
import { changedSettings, type OpenedSource } from "../model/source.js";
import { collectWarnings, type WithWarnings } from "../model/warning.js";
import type { RefUpdates } from "../model/written.js";
import { realPath } from "../output/location.js";
import type { Report } from "../report/report.js";
import type { OnStep } from "../runtime/progress.js";
import { type CommonOptions, withSession } from "../runtime/session.js";
import { carryLfsObjects } from "../stages/carry/carry-lfs.js";
import { carryRefs } from "../stages/carry/carry-refs.js";
import { recordConflicts } from "../stages/carry/record-conflicts.js";
import { compareFolders } from "../stages/compare/compare-folders.js";
import { compareRefs } from "../stages/compare/compare-refs.js";
import { requireSameImages } from "../stages/compare/compare-rules.js";
import { describeRun, type RunDescription } from "../stages/describe/describe-run.js";
import { filterSource } from "../stages/filter/filter-source.js";
import { findLeftToDo } from "../stages/hoist/find-left-to-do.js";
import { hoistFiles } from "../stages/hoist/hoist-files.js";
import { inspectFiles } from "../stages/inspect/inspect-files.js";
import { openDestination } from "../stages/open/open-destination.js";
import { openSources } from "../stages/open/open-sources.js";
import { requireUpdatable } from "../stages/open/preconditions.js";
import { startRun } from "../stages/open/start-run.js";
import { planHistory } from "../stages/plan/plan-history.js";
import { moveIntoPlace } from "../stages/publish/move-into-place.js";
import { checkOut, stageRefs } from "../stages/publish/stage-result.js";
import { stopAtConflicts } from "../stages/publish/stop-at-conflicts.js";
import { updateInPlace } from "../stages/publish/update-in-place.js";
import { importedPart, newPart } from "../stages/read/read-range.js";
import { readSource } from "../stages/read/read-source.js";
import { type SelectedRefs, selectRefs } from "../stages/select/select-refs.js";
import { verifyRun } from "../stages/verify/verify-output.js";
import { type CopiedObjects, copyObjects } from "../stages/write/copy-objects.js";
import { writeHistory } from "../stages/write/write-history.js";

export interface MergeOptions extends CommonOptions {
  /** Replace an earlier result. */
  force?: boolean;
  /** Add to the output, if there is one. */
  update?: boolean;
  /** Do all the work in a temporary folder and report on it, leaving the output as it is. */
  dryRun?: boolean;
  /** Hooks for every source. They run after those of its `hooks` module. */
  hooks?: Hooks;
}

/** Merges the sources of a config, given as an object or as a file's path. A first run is an update of nothing. */
export async function mergeRepos(input: string | ConfigInput, options: MergeOptions = {}): Promise<Report> {
  const started = performance.now();
  const { force = false, update = false, dryRun = false } = options;
  if (force && update)
    throw new MergeReposError("usage", "--force replaces the output and --update adds to it. Choose one.");
  const loaded = loadConfig(input, options.output);
  const config = { ...loaded, output: realPath(loaded.output) };
  const hooks = await loadHooks(config, options.hooks);

  return withSession(options, dryRun ? undefined : config.output, async (session) => {
    const output = await openDestination(config, session, { force, update, dryRun });
    const opened = await openSources(config, session, output?.stored, hooks);
    const accepted = await requireUpdatable(opened.sources, output);
    const refStatus = await compareRefs(output, opened.sources);
    const selected = await selectRefs(config, opened.sources, refStatus);
    const run = await startRun(config, session, output, opened);

    const { updates, description, todo, originals, ...built } = await build(run, opened.sources, {
      selected,
      refStatus,
      dryRun,
    });
    await stageRefs(run, updates, description.repos);
    const [verification] = await Promise.all([
      verifyRun(run, updates, originals),
      output || dryRun ? undefined : checkOut(run, description.repos),
    ]);

    const report: Report = {
      ok: true,
      status: !output ? "merged" : updates.refs.size > 0 ? "updated" : "unchanged",
      dryRun,
      output: config.output,
      history: config.history,
      defaultBranch: config.defaultBranch,
      seconds: Math.round(performance.now() - started) / 1000,
      ...description,
      warnings: collectWarnings([opened, accepted, selected, built], config.sources),
      todo,
      verification,
    };
    if (dryRun) return report;
    if (output) await updateInPlace(run, output, updates, report);
    else await moveIntoPlace(run, updates, report, force);
    return report;
  });
}

interface BuildResult extends WithWarnings, Pick<Report, "todo"> {
  readonly updates: RefUpdates;
  readonly description: RunDescription;
  readonly originals: readonly Original[];
}

/** The stages that write new objects. They have a function to themselves so that the plan's memory is free before the check. */
async function build(
  run: Run,
  sources: readonly OpenedSource[],
  { selected, refStatus, dryRun }: { selected: SelectedRefs; refStatus: RefStatus; dryRun: boolean },
): Promise<BuildResult> {
  const results = await run.session.forEachSource("read", sources, (source, onStep) =>
    prepareSource(run, source, mustGet(selected.bySource, source.name), onStep),
  );
  const histories = results.map(({ filtered }) => filtered);
  const inspections = results.map(({ inspection }) => inspection);
  const copies = results.map(({ copied }) => copied);

  const folderStatuses = await compareFolders(run, histories);
  const plan = planHistory(run.config, histories, run.output, folderStatuses, refStatus.unreachable);
  const written = await writeHistory(run, plan, histories, copies);
  if ("conflicts" in written)
    return stopAtConflicts(run, written.conflicts, await recordConflicts(run, written.conflicts), dryRun);
  const rootFiles = await hoistFiles(run, written);
  const updates = await carryRefs(run, results, written, rootFiles);
  const description = describeRun(run, results, plan, written, updates);
  return {
    updates,
    description,
    todo: await findLeftToDo(run, description.head, inspections),
    originals: results.map(({ source, raw }) => ({ source, raw })),
    warnings: [...histories, ...inspections, plan, written, rootFiles, updates].flatMap(({ warnings }) => warnings),
  };
}

/** The stages that work on one source at a time. Its list of objects, which is large, does not outlive them. */
async function prepareSource(
  run: Run,
  source: OpenedSource,
  selection: RefSelection,
  onStep: OnStep,
): Promise<SourceResults & { raw: RawHistory; copied: CopiedObjects }> {
  if (changedSettings(source).length > 0) await tryNewRules(run, source, onStep);
  const history = await readSource(source, newPart(source, selection, run.shape), onStep);
  const { filtered, kept } = await filterSource(source, selection, history, run.shape, onStep);
  onStep("copying files");
  // The copy starts first but is awaited last, because the inspection has the better words for a missing file.
  const copying = run.session.processes.track(copyObjects(source.git, kept, run.staging.git));
  const inspection = await inspectFiles(source, filtered.commits, kept, run.nesting);
  await carryLfsObjects(run, source, inspection.lfsPointers, onStep);
  const copied = await copying;
  onStep("commits", filtered.commits.size, filtered.commits.size);
  return { source, raw: history.raw, filtered, inspection, copied };
}

/** Runs changed filter rules over what is already imported, which must come out as it is in the output. */
async function tryNewRules(run: Run, source: OpenedSource, onStep: OnStep): Promise<void> {
  const imported = await importedPart(source);
  const history = await readSource(source, imported, onStep);
  // With an empty commit map, pruning does not spare the commits that have images.
  const afresh = { ...source, previous: source.previous && { ...source.previous, map: new Map() } };
  await requireSameImages(run, source, (await filterSource(afresh, imported, history, run.shape, onStep)).filtered);
}
