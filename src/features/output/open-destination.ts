import type { Config } from "../../core/config/config.js";
import type { OpenedOutput } from "../../core/model/output.js";
import type { MergeMode } from "../../core/model/run.js";
import { refuse } from "../../core/refusal.js";
import type { Session } from "../../core/session.js";
import { openRepository } from "../../lib/git/run/repositories.js";
import { isVacant, realPath } from "../../lib/platform/disk-paths.js";
import { followRollback } from "../recovery/roll-back.js";
import { requireDefaultBranch } from "./default-branch.js";
import { openOutput } from "./open-output.js";
import { requireSameShape } from "./preconditions.js";
import { requireReplaceable } from "./replaceable.js";
import { recoverWorkTree, requireNoEdits } from "./work-tree.js";

/** Makes sure that a merge can write to the output's path. Returns the repository there if the merge is to update it. */
export async function openDestination(
  config: Config,
  session: Session,
  mode: MergeMode,
): Promise<OpenedOutput | undefined> {
  if (mode.update && !(await isVacant(config.output))) return openForUpdate(config, session, mode.dryRun);
  await requireReplaceable(config, mode.force, session);
  return undefined;
}

async function openForUpdate(config: Config, session: Session, dryRun: boolean): Promise<OpenedOutput> {
  const repository = await openRepository(config.output, session.processes);
  if (!repository)
    refuse(
      `${config.output} is not empty and is not a git repository, so it cannot be updated. Choose another output.`,
    );
  const self = config.sources.find(({ location }) => location.local && realPath(location.url) === config.output);
  if (self)
    refuse(`${self.name} is both a source and the output. Take it out of "repos": the output keeps its own history.`);
  if (!dryRun) await recoverWorkTree(repository);
  await requireNoEdits(repository, config.output);

  const opened = await openOutput(config, repository, session, { forUpdate: true, readOnly: dryRun });
  if (opened.stored) requireSameShape(config, opened.stored.state);
  const output = await followRollback(opened, config);
  await requireDefaultBranch(config, output);
  return output;
}
