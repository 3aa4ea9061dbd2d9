import { join } from "node:path";
import { loadConfig, loadRemoteLocation } from "../core/config/load-config.js";
import type { ConfigInput } from "../core/config/schema.js";
import { refuse } from "../core/refusal.js";
import { type CommonOptions, withSession } from "../core/session.js";
import { type CutoverReport, describeCutover } from "../features/cutover/cutover-report.js";
import type { Wishes } from "../features/cutover/model.js";
import { chooseOldRepos, warnOfRefsLeftOut, withOriginals } from "../features/cutover/old-repos.js";
import { forgesOf, locateMonorepo } from "../features/forge/forges.js";
import { openMerged } from "../features/output/open-output.js";
import { mirrorRemote } from "../features/remote/mirror-remote.js";
import { withSoundCache } from "../features/sources/cache.js";
import { restate } from "../lib/errors.js";
import { realPath } from "../lib/platform/disk-paths.js";
import { quote } from "../lib/text/display.js";
import { checkMerged } from "./verify.js";

export interface CutoverOptions extends Omit<CommonOptions, "output">, Wishes {
  /** Without this, nothing is changed, and the report is the plan. */
  apply?: boolean;
  /** The names of the repos to cut over. Default: all. */
  only?: readonly string[];
}

/** Checks that the monorepo on a forge has everything, copies issues, pull requests and releases to it, and archives. */
export async function cutOver(
  input: string | ConfigInput,
  url: string,
  options: CutoverOptions = {},
): Promise<CutoverReport> {
  const { apply = false, closed, transfer, archive } = options;
  const loaded = loadConfig(input);
  const location = loadRemoteLocation(url);
  const address = locateMonorepo(loaded.forges, location);
  const chosen = chooseOldRepos(loaded, address, options.only);
  const forges = forgesOf(loaded, options, location);
  for (const { forge } of [address, ...chosen.olds.map((old) => old.address)]) forges.requireToken(forge);

  // No other command needs the Markdown parser that this loads.
  const { applyCutover, preparePlan } = await import("../features/cutover/apply-cutover.js");

  return withSoundCache(loaded, options, (cacheWarnings) =>
    withSession(options, undefined, async (session) => {
      const mirror = join(realPath(session.path()), "mirror.git");
      const exports = loaded.exports.filter(
        ({ name }) => !options.only?.length || chosen.entries.some((entry) => entry.name === name),
      );
      const config = { ...loaded, sources: chosen.entries, exports, output: mirror, bare: true };
      const inServersName = restate(({ message }) => ({
        message: message
          .replaceAll(mirror, location.displayUrl)
          .replace(/\b([Rr]un) with --update/g, '$1 "merge-repos sync"'),
      }));
      if (!(await mirrorRemote(config, location, session)).git)
        refuse(`${location.displayUrl} is empty. Run "merge-repos sync" first.`);
      const asFound = await openMerged(config, session).catch(inServersName);
      if (asFound.pullRequest)
        refuse(
          `An update is waiting on the branch ${quote(asFound.pullRequest.branch)}. Merge its pull request first.`,
        );
      const { output, originals, verification } = await checkMerged(config, session, asFound).catch(inServersName);

      const olds = chosen.olds.map((old) => withOriginals(old, originals));
      const cutover = {
        forges,
        address,
        olds,
        output,
        session,
        closed,
        transfer,
        archive,
        defaultBranch: config.defaultBranch,
      };
      const leftOut = archive ? await Promise.all(olds.map(warnOfRefsLeftOut)) : [];
      const plan = await preparePlan(cutover);
      const outcome = apply
        ? await applyCutover(cutover, plan)
        : { plan, steps: [...plan.copying, ...plan.retiring], warnings: plan.warnings };
      const warnings = [...cacheWarnings, ...chosen.warnings, ...leftOut.flat(), ...outcome.warnings];
      return { ok: true, applied: apply, ...describeCutover(outcome), warnings, verification };
    }),
  );
}
