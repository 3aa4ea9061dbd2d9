// The stages from opened sources to a result in a staging repository. A merge and the replay of a lost run share them.

import type { Config } from "../core/config/config.js";
import type { Original } from "../core/model/history.js";
import type { OpenedOutput, RefStatus } from "../core/model/output.js";
import type { Run } from "../core/model/run.js";
import { changedSettings } from "../core/model/source.js";
import type { RefUpdates } from "../core/model/written.js";
import type { Report } from "../core/report/report.js";
import type { Session } from "../core/session.js";
import type { WithWarnings } from "../core/warning.js";
import { warnOfOlderBranches } from "../features/accept/warn-of-branches.js";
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
import type { Copy } from "../features/takeover/find-copy.js";
import { type ConflictingCopy, mergeCopies } from "../features/takeover/merge-copies.js";
import { mustGet } from "../lib/maps.js";
import { carryRefs } from "../stages/carry/carry-refs.js";
import { compareFolders } from "../stages/compare/compare-folders.js";
import { compareRefs } from "../stages/compare/compare-refs.js";
import { inspectResult } from "../stages/inspect/inspect-result.js";
import { warnOfLeftovers } from "../stages/inspect/report-leftovers.js";
import { searchRestOfOutput } from "../stages/inspect/search-output.js";
import { planHistory } from "../stages/plan/plan-history.js";
import { selectRefs } from "../stages/select/select-refs.js";
import { diffOutputAhead } from "../stages/verify/diff-ahead.js";
import { ObjectCopier } from "../stages/write/copy-objects.js";
import { writeHistory } from "../stages/write/write-history.js";
import { type PreparedSource, prepareSource } from "./prepare-source.js";

export interface ReadRun extends WithWarnings {
  readonly run: Run;
  readonly refStatus: RefStatus;
  readonly results: readonly PreparedSource[];
  readonly hasDeletedRefs: boolean;
  readonly copier: ObjectCopier;
}

export interface BuiltRun extends WithWarnings, Pick<Report, "todo"> {
  readonly run: Run;
  readonly updates: RefUpdates;
  readonly description: RunDescription;
  readonly originals: readonly Original[];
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
  const copier = new ObjectCopier(run);
  const results = await session.forEachSource("read", opened.sources, (source, onStep) =>
    prepareSource(run, source, mustGet(bySource, source.name), hasNewTextRules, copier, onStep),
  );
  // A first run reads nothing from the staging repository until the import.
  const copied = copier.copyEarly();
  if (output) await copied;
  const elsewhere = hasNewTextRules
    ? await searchRestOfOutput(run, new Set(results.flatMap(({ searchedBefore }) => searchedBefore)))
    : [];
  return {
    run,
    refStatus,
    results,
    copier,
    hasDeletedRefs: warnings.some(({ code }) => code === "ref-gone" || code === "ref-removed"),
    warnings: [...(refStatus.warnings ?? []), ...warnings, ...warnOfLeftovers(undefined, elsewhere)],
  };
}

/** Writes the commits, the tags, the notes and the next state. `copies` are the folders that new sources take over. */
export async function writeRun(
  read: ReadRun,
  copies: ReadonlyMap<string, Copy> = new Map(),
): Promise<BuiltRun | Conflicts | ConflictingCopy | Restart> {
  const { run, refStatus, results } = read;
  const histories = results.map(({ filtered }) => filtered);
  const inspections = results.map(({ inspection }) => inspection);

  const originals = results.map(({ source, raw, filtered, diffs }) => ({
    source,
    raw,
    diffs: diffOutputAhead(run, filtered, diffs, read.copier.copyEarly()),
  }));

  const folderStatuses = new Map(await compareFolders(run, results));
  for (const [name, { id, diverged }] of copies)
    folderStatuses.set(name, { diverged, lostImages: new Set(), copy: id });
  const plan = planHistory(run.config, histories, run.output, folderStatuses, refStatus);
  const takenOver = await mergeCopies(run, copies, await writeHistory(run, plan, histories, read.copier));
  const merged = "head" in takenOver ? await mergeDiverged(run, histories, takenOver) : takenOver;
  if (!("head" in merged)) return merged;
  const written = await fitBranches(run, results, merged);
  const tip = await readTip(run, results, written);
  const rootFiles = await hoistFiles(run, written, tip);
  const marker = await updateMarkers(run, results, rootFiles.commit ?? written.head);
  const updates = await carryRefs(run, results, written, rootFiles, marker, read.hasDeletedRefs);
  const trial = await tryBranches(run, refStatus, updates);
  const older = await warnOfOlderBranches(run, results, updates);
  const description = describeRun(run, results, plan, written, updates);
  const findings = await inspectResult(run, results, written, tip.entries.values());
  const stages = [
    read,
    ...results,
    ...histories,
    ...inspections,
    plan,
    written,
    findings,
    rootFiles,
    updates,
    trial,
    older,
  ];
  return {
    run,
    updates,
    description,
    todo: await findLeftToDo(run, tip, rootFiles, updates),
    originals,
    warnings: stages.flatMap(({ warnings }) => warnings),
  };
}
