import { join } from "node:path";
import type { Config, ExportConfig, Location } from "../core/config/config.js";
import { loadConfig, loadRemoteLocation } from "../core/config/load-config.js";
import type { ConfigInput } from "../core/config/schema.js";
import { selectByName } from "../core/config/select.js";
import type { Hooks } from "../core/hooks/hooks.js";
import { type LoadedHooks, loadHooks } from "../core/hooks/load-hooks.js";
import { type Session, withSession } from "../core/session.js";
import { collectWarnings, type WithWarnings } from "../core/warning.js";
import type { ExportedRepo, ExportReport } from "../features/export/export-report.js";
import { isSettled } from "../features/export/is-settled.js";
import { qualifierFor } from "../features/export/messages.js";
import { type OpenedMonorepo, openMonorepo } from "../features/export/open-monorepo.js";
import { openExport, pairUp } from "../features/export/open-target.js";
import { planExport } from "../features/export/plan-export.js";
import { requireExportable, requirePresent } from "../features/export/preconditions.js";
import { sendExport } from "../features/export/send-export.js";
import { requireBranchName } from "../features/pull-request/start-pull-request.js";
import { cacheOfMonorepo, withSoundCache } from "../features/sources/cache.js";
import { MergeReposError } from "../lib/errors.js";
import { HEADS } from "../lib/git/refs/refs.js";
import type { OnStep } from "../lib/progress.js";
import { quote } from "../lib/text/display.js";
import { MatchHider } from "../stages/inspect/hide-matches.js";
import { checkLimits, type PushOptions } from "./push.js";

export interface ExportOptions extends PushOptions {
  /** The names of the repos to export. The default is all that have `exportTo`. */
  only?: string[];
  /** Push the default branch's commits to this branch, for a pull request. */
  branch?: string;
  /** Do all the work, but push nothing. */
  dryRun?: boolean;
  /** The hooks that the updates were given. */
  hooks?: Hooks;
}

interface Job extends OpenedMonorepo {
  readonly session: Session;
  readonly hooks: LoadedHooks;
  readonly options: ExportOptions;
}

/**
 * Writes each folder's new commits to its repository. It reads the monorepo at `url`, or else the config's output. A repo
 * whose export has stopped is a result, and no error: the others still go.
 */
export async function exportRepos(
  input: string | ConfigInput,
  url?: string,
  options: ExportOptions = {},
): Promise<ExportReport> {
  const started = performance.now();
  checkLimits(options);
  if (url !== undefined && options.output !== undefined)
    throw new MergeReposError("usage", "Give the monorepo's URL or --output, not both.");
  const loaded = loadConfig(input, options.output);
  const location = url === undefined ? undefined : loadRemoteLocation(url);
  if (loaded.exports.length === 0)
    throw new MergeReposError(
      "config",
      'No repo has "exportTo". Set it to the URL of the repository that a folder is to go to.',
    );
  const repos = selectByName(loaded.exports, options.only, ' with "exportTo"');
  for (const repo of repos) repo.readTarget();
  if (options.branch !== undefined) requireBranchName(options.branch, { ...loaded, defaultBranch: "" });
  if (options.branch !== undefined && options.branch !== loaded.defaultBranch && loaded.isSharedBranch(options.branch))
    throw new MergeReposError(
      "usage",
      `--branch: ${quote(options.branch)} is a shared branch, which is exported too. Choose another name.`,
    );
  const hooks = await loadHooks(loaded, options.hooks);

  const { results, warnings } = await withMonorepo(loaded, location, options, async (opened, session) => ({
    warnings: opened.monorepo.warnings,
    results: await session.forEachSource("export", repos, (repo, onStep) =>
      exportOne({ ...opened, session, hooks, options }, repo, onStep),
    ),
  }));
  const hider = new MatchHider(loaded);
  const errors = results.flatMap(({ result }) => result.error ?? []);
  return {
    ok: errors.length === 0,
    error: errors[0] && { code: errors[0].code, message: errors.map(({ message }) => message).join("\n") },
    dryRun: options.dryRun ?? false,
    monorepo: location?.displayUrl ?? loaded.output,
    seconds: Math.round(performance.now() - started) / 1000,
    repos: results.map(({ result }) => result),
    warnings: collectWarnings([{ warnings }, ...results], repos).map((each) => hider.warning(each)),
  };
}

/** With a URL, the mirror is the one that `sync` keeps in the cache, under the same lock. */
function withMonorepo<T>(
  loaded: Config,
  location: Location | undefined,
  options: ExportOptions,
  work: (opened: OpenedMonorepo, session: Session) => Promise<T>,
): Promise<T> {
  const cached = location && cacheOfMonorepo(loaded, location);
  const mirror = cached && join(cached, "mirror.git");
  const run = (): Promise<T> =>
    withSession(options, cached, async (session) => {
      const config = location ? { ...loaded, output: mirror ?? session.path("mirror.git") } : loaded;
      return work(await openMonorepo(config, location, session), session);
    });
  return withSoundCache(loaded, options, run, mirror ? [mirror] : []);
}

async function exportOne(
  { monorepo, url, origin, session, hooks, options }: Job,
  repo: ExportConfig,
  onStep: OnStep,
): Promise<WithWarnings & { result: ExportedRepo }> {
  const { config, stored } = monorepo;
  const location = repo.readTarget();
  const nothing = { commits: [], refs: [], lfsObjects: 0 };
  const about = { name: repo.name, dir: repo.dir || ".", remote: location.displayUrl };
  try {
    const opened = await openExport(repo, { config, session, stored, hooks }, onStep);
    await requireExportable(monorepo, opened);
    if (await isSettled(monorepo, opened))
      return { result: { ...about, status: "unchanged", ...nothing }, warnings: [] };
    onStep("commits");
    const pair = await pairUp(monorepo, session, opened);
    requirePresent(pair);
    const proposal =
      options.branch === undefined || HEADS + options.branch === pair.target.branch
        ? undefined
        : HEADS + options.branch;
    const plan = await planExport(pair, { qualify: qualifierFor(url, location), proposal, origin });
    onStep("pushing", plan.commits.length, plan.commits.length);
    const sent =
      plan.pushes.length > 0 && !options.dryRun
        ? await sendExport(pair, plan, origin, session, options)
        : { lfsObjects: 0, warnings: [] };
    const result: ExportedRepo = {
      ...about,
      status: plan.pushes.length > 0 ? "exported" : "unchanged",
      commits: plan.commits.map(({ commit, step }) => ({ id: commit, from: step.id })),
      refs: plan.pushes.map(({ ref, id }) => ({ ref, old: pair.target.refs.get(ref) ?? null, new: id })),
      lfsObjects: sent.lfsObjects,
    };
    return { result, warnings: [...plan.warnings, ...sent.warnings] };
  } catch (error) {
    if (!(error instanceof MergeReposError) || session.processes.signal.aborted) throw error;
    const { code, message } = new MatchHider(config).error(error);
    const result: ExportedRepo = {
      ...about,
      status: "stopped",
      ...nothing,
      error: { code, message: `${repo.name}: ${message}` },
    };
    return { result, warnings: [] };
  }
}
