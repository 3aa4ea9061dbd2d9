import { join } from "node:path";
import type { Config, Location } from "../core/config/config.js";
import { loadConfig, loadRemoteLocation } from "../core/config/load-config.js";
import type { ConfigInput } from "../core/config/schema.js";
import { type LoadedHooks, loadHooks } from "../core/hooks/load-hooks.js";
import type { MergeMode } from "../core/model/run.js";
import type { SyncReport } from "../core/report/report.js";
import { type Session, withSession } from "../core/session.js";
import type { Warning, WithWarnings } from "../core/warning.js";
import { type AcceptOptions, readAcceptOptions } from "../features/accept/accept-changes.js";
import { openMerged } from "../features/output/open-output.js";
import { combineReports } from "../features/pull-request/combine-reports.js";
import { countProposed, describePullRequest } from "../features/pull-request/describe-pull-request.js";
import { prepareToOpen } from "../features/pull-request/open-on-forge.js";
import { requireBranchName, startPullRequest } from "../features/pull-request/start-pull-request.js";
import { mirrorRemote } from "../features/remote/mirror-remote.js";
import { findMovedBases } from "../features/remote/moved-bases.js";
import { movedError } from "../features/remote/push-failure.js";
import type { Overtaken } from "../features/remote/send-push.js";
import { cacheOfMonorepo, withSoundCache } from "../features/sources/cache.js";
import { NotCloned } from "../features/sources/unmoved-sources.js";
import { isTakenOverInPart } from "../features/takeover/merge-copies.js";
import { MergeReposError, restate } from "../lib/errors.js";
import { realPath } from "../lib/platform/disk-paths.js";
import { lookFirst } from "./look-first.js";
import { type MergeOptions, runMerge } from "./merge.js";
import { checkLimits, type PushOptions, pushTo } from "./push.js";

export interface SyncOptions
  extends Omit<PushOptions, "output">, AcceptOptions, Pick<MergeOptions, "dryRun" | "hooks"> {
  /** Push the result to this branch, for a pull request, and leave the default branch alone. */
  branch?: string;
  /** Open that branch's pull request on the monorepo's forge, or update its text. */
  open?: boolean;
}

interface Job {
  /** Its output is the mirror. */
  readonly config: Config;
  readonly location: Location;
  readonly hooks: LoadedHooks;
  readonly options: SyncOptions;
  readonly mode: MergeMode;
}

const MAX_ATTEMPTS = 5;

/** Fetches the monorepo from a remote, updates it, checks it and pushes it. An empty remote gets a first run. */
export async function syncRepos(
  input: string | ConfigInput,
  url: string,
  options: SyncOptions = {},
): Promise<SyncReport> {
  const started = performance.now();
  checkLimits(options);
  const loaded = loadConfig(input);
  const location = loadRemoteLocation(url);
  if (options.branch !== undefined) requireBranchName(options.branch, loaded);
  if (options.open && options.branch === undefined)
    throw new MergeReposError("usage", "--open opens the pull request of a branch. Name that with --branch.");
  const { dryRun = false } = options;
  const mode = { force: false, update: true, dryRun, started, ...readAcceptOptions(options, loaded, true) };
  const hooks = await loadHooks(loaded, options.hooks);

  const cached = cacheOfMonorepo(loaded, location);
  return withSession(options, cached, async (outer) => {
    const output = join(cached ?? realPath(outer.path()), "mirror.git");
    // Without a cache, a temporary one spares a second attempt from cloning the sources again.
    const config = { ...loaded, output, bare: true, cacheDir: loaded.cacheDir ?? outer.path("cache") };
    const job = { config, location, hooks, options, mode };
    const tryOnce = (warnings: Warning[], isFirst: boolean): ReturnType<typeof syncOnce> =>
      withSession(options, output, (session) =>
        syncOnce({ ...job, mode: { ...mode, warnings } }, session, isFirst && !loaded.cacheDir),
      ).catch((error: unknown) => {
        if (error instanceof NotCloned) return tryOnce(warnings, false);
        throw error;
      });
    const open = options.open ? await prepareToOpen(loaded, location, options) : undefined;
    let earlier: SyncReport | undefined;
    for (let attempt = 1; ; attempt++) {
      const { report, brings, moved, warnings } = await withSoundCache(
        config,
        options,
        (warnings) => tryOnce(warnings, attempt === 1),
        [output],
      ).catch(restate(({ message }) => ({ message: message.replaceAll(output, location.displayUrl) })));
      if (report) earlier = { ...(earlier ? combineReports(earlier, report) : report), cached: cached !== undefined };
      if (earlier && moved.length === 0 && !(report && isTakenOverInPart(report)))
        return open?.(earlier, brings) ?? earlier;
      if (attempt < MAX_ATTEMPTS) continue;
      const message = `The remote changed during each of ${MAX_ATTEMPTS} attempts. ${movedError(moved).message}`;
      throw new MergeReposError("push", message, { moved, warnings });
    }
  });
}

/** `moved` has the refs that someone changed during the push. There is no report if that made the push fail. */
async function syncOnce(
  job: Job,
  session: Session,
  looksFirst: boolean,
): Promise<Overtaken & WithWarnings & { report?: SyncReport; brings?: Map<string, number> }> {
  const { config, location, hooks, options, mode } = job;
  const [{ branch }, { dryRun, started }] = [options, mode];
  const remote = location.displayUrl;
  const look = looksFirst ? await lookFirst(job, branch, session) : undefined;
  if (look?.report) {
    const push = { ok: true as const, remote, refs: [], batches: 0, lfsObjects: 0, warnings: [] };
    const pullRequest = branch === undefined ? undefined : { branch, needed: false };
    return {
      report: { ...look.report, dryRun, output: remote, ...(!dryRun && { push, pullRequest }) },
      moved: [],
      warnings: [],
    };
  }
  const { git, server } = await mirrorRemote(config, location, session, look?.server);
  const start = git && branch !== undefined ? await startPullRequest(git, server.refs, config, branch) : undefined;
  const resolveOn = { remote, branch: start?.isOpen ? start.branch : config.defaultBranch };
  const warnings = [...(start?.warnings ?? [])];
  // What a run found may be said only once, so it goes with a failure too.
  const withWarnings = restate(({ details }) => (warnings.length > 0 ? { details: { ...details, warnings } } : {}));
  const proposal = start && { onto: start.onto };
  const outcome = await runMerge(config, session, hooks, {
    ...mode,
    resolveOn,
    proposal,
    listings: look?.listings,
  }).catch(withWarnings);
  warnings.push(...outcome.warnings);
  if (dryRun)
    return "error" in outcome
      ? withWarnings(outcome.error)
      : { report: { ...outcome, output: remote, warnings }, moved: [], warnings };

  const merged = await openMerged(config, session);
  // A run that adds nothing leaves the branch alone, and so does not push the merge that it started with.
  const output = start && merged.stored.id === start.stateId ? { ...merged, head: start.tip } : merged;
  const pullRequest =
    branch === undefined
      ? undefined
      : { branch, mergedState: start?.mergedState, isSuperseded: start?.isSuperseded ?? false };
  const pushed = await pushTo(server, output, { config, session, limits: options, pullRequest }).catch(withWarnings);
  if ("moved" in pushed) return { ...pushed, warnings };
  const described = pullRequest && (await describePullRequest(output, server.refs, config, pullRequest.branch));
  warnings.push(...pushed.warnings, ...(described?.warnings ?? []));
  if ("error" in outcome) return withWarnings(outcome.error);
  const report: SyncReport = {
    ...outcome,
    output: remote,
    seconds: Math.round(performance.now() - started) / 1000,
    warnings,
    push: { ok: true, remote, ...pushed },
    pullRequest: described?.pullRequest,
  };
  const mayBeStale = pullRequest && pushed.refs.length > 0;
  const moved = mayBeStale ? await findMovedBases(output, server, pushed.refs).catch(withWarnings) : [];
  const brings = options.open ? await countProposed(output, server.refs, config) : undefined;
  return { report, brings, moved, warnings };
}
