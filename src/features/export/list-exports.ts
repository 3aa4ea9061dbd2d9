import type { Config } from "../../core/config/config.js";
import { NO_HOOKS } from "../../core/hooks/load-hooks.js";
import type { ExportedCopy } from "../../core/model/exported.js";
import type { MergedOutput } from "../../core/model/output.js";
import type { OpenedSource } from "../../core/model/source.js";
import type { Session } from "../../core/session.js";
import { MergeReposError } from "../../lib/errors.js";
import { findExports } from "./find-exports.js";
import { readMonorepo } from "./monorepo.js";
import { isSource, openExport, pairUp } from "./open-target.js";

/**
 * Asks the targets for the exported commits that the state does not have: those since the last update, and all of a
 * repository that is no source. Given the opened `sources`, it leaves those out.
 */
export async function listExports(
  config: Config,
  session: Session,
  output: MergedOutput,
  sources?: readonly OpenedSource[],
): Promise<ExportedCopy[]> {
  const { head, stored } = output;
  if (config.exports.length === 0 || !head) return [];
  const monorepo = await readMonorepo(config, { ...output, head });
  const copies: ExportedCopy[] = [];
  for (const repo of config.exports)
    try {
      if (sources && isSource(repo)) continue;
      const source = sources?.find(({ name }) => name === repo.name);
      const opened = await openExport(repo, { config, session, stored, hooks: NO_HOOKS }, () => {}, source);
      const pair = await pairUp(monorepo, session, opened);
      const { git, target } = pair;
      const matches = await findExports(pair, target.refs.values());
      const commits = Array.from(matches, ([id, { step, files }]) => ({
        id,
        from: step.id,
        dir: step.dir,
        isPartial: files !== step.tree,
      }));
      copies.push({ repo, found: { git, branch: target.branch, tip: target.refs.get(target.branch), commits } });
    } catch (error) {
      if (!(error instanceof MergeReposError) || session.processes.signal.aborted) throw error;
      copies.push({ repo, found: undefined });
    }
  return copies;
}
