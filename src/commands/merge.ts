import type { Config } from "../config/config.js";
import { loadConfig } from "../config/load-config.js";
import type { ConfigInput } from "../config/schema.js";
import { MergeReposError } from "../errors.js";
import type { Hooks } from "../config/hooks.js";
import { dropUnreachable } from "../git/packs.js";
import { writeRefs } from "../git/refs.js";
import { createView, initRepository, type Repository } from "../git/repositories.js";
import { Findings } from "../model/findings.js";
import type { Report, Verification } from "../report/report.js";
import { hasInnerFolders, nestingOf } from "../text/paths.js";
import { verify } from "../stages/verify/verify.js";
import { build, type Building, type Built } from "./build.js";
import { isVacant, realPath, requireReplaceable } from "../output/replaceable.js";
import { loadHookModules, type Member, toMembers } from "../stages/open/member.js";
import type { OpenedOutput } from "../stages/open/open-output.js";
import { openSources } from "../stages/open/open-sources.js";
import { checkOut, moveIntoPlace, writeRecords } from "../stages/publish/move-into-place.js";
import { selectRefs } from "../stages/select/select-refs.js";
import { type CommonOptions, type Session, withSession } from "../runtime/session.js";
import { applyUpdate, stopAtConflicts } from "../stages/publish/update-in-place.js";
import { checkSources, openForUpdate } from "../stages/open/update-preconditions.js";

export interface MergeOptions extends CommonOptions {
  /** Replace an earlier result. */
  force?: boolean;
  /** Add to the output, if there is one. */
  update?: boolean;
  /** Do all the work in a temporary folder and report on it, leaving the output as it is. */
  dryRun?: boolean;
  /** For every source, after those of its `hooks` module. */
  hooks?: Hooks;
}

/** Merges the sources of a config, given as an object or as a file's path. */
export async function mergeRepos(input: string | ConfigInput, options: MergeOptions = {}): Promise<Report> {
  const started = performance.now();
  const { force = false, update = false, dryRun = false } = options;
  if (force && update)
    throw new MergeReposError("usage", "--force replaces the output and --update adds to it. Choose one.");
  const config = loadConfig(input, options.output);
  config.output = realPath(config.output);
  if (config.history === "subtree" && Object.keys(options.hooks ?? {}).length > 0) {
    throw new MergeReposError(
      "config",
      'Hooks rewrite commits, which "history": "subtree" never does. Leave them out, or use "merge".',
    );
  }
  const hookModules = await loadHookModules(config);

  return withSession(options, dryRun ? undefined : config.output, async (session) => {
    const findings = new Findings();
    const output =
      update && !(await isVacant(config.output)) ? await openForUpdate(config, session, dryRun) : undefined;
    if (!output) await requireReplaceable(config, force, session);

    const sources = await openSources(config, output?.stored?.state, session, findings);
    const members = toMembers(sources, output?.stored, hookModules, options.hooks);
    if (output) await checkSources(members, output, findings);
    await selectRefs(config, members, output, findings);

    const staging = await createStaging(config, members, output, session);
    const building: Building = { config, git: staging.git, output, session, findings };
    const built = await build(members, building);
    if ("conflicts" in built) return stopAtConflicts(built.conflicts, building, dryRun);

    await setRefs(built, building);
    const hasLfs = built.description.repos.some(({ lfsObjects }) => lfsObjects > 0);
    const [verification] = await Promise.all([
      check(built, members, building),
      output || dryRun ? undefined : checkOut(staging, hasLfs),
    ]);

    const report: Report = {
      ok: true,
      status: !output ? "merged" : built.refs.size > 0 ? "updated" : "unchanged",
      dryRun,
      output: config.output,
      history: config.history,
      defaultBranch: config.defaultBranch,
      seconds: Math.round(performance.now() - started) / 1000,
      ...built.description,
      verification,
    };
    if (dryRun) return report;
    if (output) await applyUpdate(built, report, building);
    else {
      await writeRecords(staging.git.dir, built.stored, report);
      await moveIntoPlace(staging.workTree ?? staging.git.dir, config, force, session);
    }
    return report;
  });
}

async function createStaging(
  config: Config,
  members: Member[],
  output: OpenedOutput | undefined,
  session: Session,
): Promise<Repository> {
  const [path, { format }] = [session.path("staging"), members[0]!.source.git];
  if (!output)
    return initRepository(path, session.processes, { format, branch: config.defaultBranch, bare: config.bare });
  return {
    git: await createView(path, session.processes, format, [output.commonDir]),
    commonDir: path,
    workTree: undefined,
    shallow: false,
  };
}

async function setRefs({ refs, stored, description }: Built, { git, output }: Building): Promise<void> {
  await writeRefs(git, new Map([...(output?.refs ?? []), ...refs]));
  const nesting = nestingOf(stored.state.sources);
  const isNested = hasInnerFolders(nesting);
  // Some objects were copied for nothing: the trees of folded commits, trees that then had something put into them, and
  // what only a dropped tag reaches. An update leaves those behind by itself, as it copies only what its refs reach.
  const droppedRef = stored.state.sources.some((source) => source.refs.some((ref) => ref.new === null));
  const hasSpare = isNested || nesting.has("") || droppedRef || description.repos.some(({ folded }) => folded > 0);
  if (!output && hasSpare) await dropUnreachable(git, isNested);
}

async function check(
  { refs, stored, histories }: Built,
  members: Member[],
  { config, git, session }: Building,
): Promise<Verification> {
  if (refs.size === 0) return { commits: 0, refs: 0, compared: [], notCompared: [] };
  const sources = members.map(({ source }) => source);
  return verify({ config, output: git, stored, sources, onProgress: session.onProgress, scope: { histories } });
}
