import type { Config } from "../core/config/config.js";
import { loadConfig } from "../core/config/load-config.js";
import type { ConfigInput } from "../core/config/schema.js";
import type { Hooks } from "../core/hooks/hooks.js";
import { type LoadedHooks, loadHooks } from "../core/hooks/load-hooks.js";
import type { OpenedOutput } from "../core/model/output.js";
import type { MergeMode } from "../core/model/run.js";
import type { Report } from "../core/report/report.js";
import { type CommonOptions, type Session, withSession } from "../core/session.js";
import { collectWarnings } from "../core/warning.js";
import {
  type AcceptOptions,
  neededFlags,
  readAcceptOptions,
  withPermissions,
} from "../features/accept/accept-changes.js";
import { stopAtConflicts, type StoppedRun } from "../features/conflicts/stop-at-conflicts.js";
import { recordExports } from "../features/export/record-exports.js";
import { findTakenFolders } from "../features/output/folder-preconditions.js";
import { moveIntoPlace } from "../features/output/move-into-place.js";
import { openDestination } from "../features/output/open-destination.js";
import { requireUpdatable } from "../features/output/preconditions.js";
import { checkOut, stageRefs } from "../features/output/stage-result.js";
import { updateInPlace } from "../features/output/update-in-place.js";
import { replayLostRun } from "../features/recovery/replay-run.js";
import { findUnrecordedImports, requireNoDuplicates } from "../features/recovery/unrecorded-images.js";
import { withSoundCache } from "../features/sources/cache.js";
import { type OpenedSources, openSources, withState } from "../features/sources/open-sources.js";
import { type Copy, findCopy } from "../features/takeover/find-copy.js";
import { asCopied, isTakenOverInPart } from "../features/takeover/merge-copies.js";
import { inRepo, MergeReposError, restate } from "../lib/errors.js";
import { mustGet } from "../lib/maps.js";
import { realPath } from "../lib/platform/disk-paths.js";
import { MatchHider } from "../stages/inspect/hide-matches.js";
import { verifyRun } from "../stages/verify/verify-output.js";
import { type BuiltRun, readRun, writeRun } from "./build-run.js";

export interface MergeOptions extends CommonOptions, AcceptOptions {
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
  const mode = { force, update, dryRun, started, ...readAcceptOptions(options, config, update) };
  const hooks = await loadHooks(config, options.hooks);
  const outcome = await withSoundCache(config, options, (warnings) =>
    withSession(options, dryRun ? undefined : config.output, (session) =>
      runMerge(config, session, hooks, { ...mode, warnings }),
    ),
  );
  if ("error" in outcome) throw outcome.error;
  return isTakenOverInPart(outcome) ? mergeRepos(input, options) : outcome;
}

/** The stages of a merge, in a session that holds the lock on the output. */
export async function runMerge(
  config: Config,
  session: Session,
  hooks: LoadedHooks,
  mode: MergeMode,
): Promise<Report | StoppedRun> {
  const { force, dryRun, started } = mode;
  const asFound = await openDestination(config, session, mode);
  const fetched = withPermissions(await openSources(config, session, asFound?.stored, hooks, mode.listings), mode);
  const checked = await requireUpdatable(fetched.sources, asFound);
  const destination = await recordExports(config, session, asFound, fetched.sources);
  const opened = withState(fetched, destination?.stored);
  const hider = new MatchHider(config);
  const built = await build(config, session, destination, opened, mode).catch(restate((error) => hider.error(error)));
  if ("error" in built) return { ...built, error: hider.error(built.error) };
  const { run, updates, description, todo, originals } = built;
  const { output } = run;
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
    warnings: collectWarnings(
      [{ warnings: mode.warnings ?? [] }, ...(output ? [output] : []), checked, built],
      config.sources,
    ).map((each) => hider.warning(each)),
    todo: todo.map((each) => hider.todo(each)),
    verification,
  };
  if (dryRun) return report;
  if (output) await updateInPlace(run, output, updates, report);
  else await moveIntoPlace(run, updates, report, force);
  return report;
}

/** The stages that write new objects. They have a function to themselves so that the plan's memory is free before the check. */
async function build(
  config: Config,
  session: Session,
  output: OpenedOutput | undefined,
  opened: OpenedSources,
  mode: MergeMode,
): Promise<BuiltRun | StoppedRun> {
  const taken = await findTakenFolders(opened.sources, output);

  // A rollback makes the state forget the sources that came after it, and leaves their refs.
  const mayHaveRefs = output?.stored?.state.runs.some(({ dropped }) => dropped) ? opened.sources : taken;
  const withRefs = new Set(mayHaveRefs.map(({ name }) => name));
  const read = await readRun(config, session, output, opened, withRefs, mode.proposal);
  const { run, results } = read;

  const unrecorded = await findUnrecordedImports(run, results, taken.length > 0);
  const recovered = await replayLostRun(run, results, unrecorded.guesses, async (earlier, sources, ends) => {
    const built = await writeRun(await readRun(config, session, earlier, { ...opened, sources }, withRefs));
    if (!("updates" in built) || !ends.has(built.description.head)) return undefined;
    await stageRefs(built.run, built.updates, built.description.repos);
    await verifyRun(built.run, built.updates, built.originals);
    return { git: built.run.staging.git, stateId: built.updates.stored.id, commits: built.description.commits };
  });
  if (recovered) return build(config, session, recovered, withState(opened, recovered.stored), mode);

  const copies = new Map<string, Copy>();
  for (const result of results.filter(({ source }) => taken.some(({ name }) => name === source.name))) {
    const copy = await inRepo(result.source.name, () => findCopy(run, output!, result));
    if (copy) copies.set(result.source.name, copy);
  }
  const built = await writeRun(read, copies);
  if ("conflicting" in built)
    return build(config, session, output, asCopied(opened, built, mustGet(copies, built.conflicting.repo), mode), mode);
  if ("restartFrom" in built)
    return build(config, session, built.restartFrom, withState(opened, built.restartFrom.stored), mode);
  requireNoDuplicates(run, unrecorded, "conflicts" in built ? built.maps : built.updates.stored.maps);
  if (!("conflicts" in built))
    return { ...built, warnings: [...opened.warnings, ...unrecorded.warnings, ...built.warnings] };
  return stopAtConflicts(run, built.conflicts, mode, neededFlags(results.map(({ source }) => source)));
}
