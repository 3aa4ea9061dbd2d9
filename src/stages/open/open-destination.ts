import type { Config } from "../../config/config.js";
import { refuse } from "../../output/refusal.js";
import { containsCommit, HEADS, refsUnder } from "../../git/refs.js";
import { openRepository } from "../../git/repositories.js";
import type { OpenedOutput } from "../../model/output.js";
import { isVacant, realPath } from "../../output/location.js";
import { requireReplaceable } from "../../output/replaceable.js";
import { recoverWorkTree, uncommittedChanges } from "../../output/work-tree.js";
import type { Session } from "../../runtime/session.js";
import { lastRunOf } from "../../state/state.js";
import { formatList, quote, shortHash } from "../../text/display.js";
import { shortRef } from "../../text/ref-name.js";
import { openOutput } from "./open-output.js";
import { requireSameShape } from "./preconditions.js";

export interface MergeMode {
  readonly force: boolean;
  readonly update: boolean;
  readonly dryRun: boolean;
}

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
  const dirty = await uncommittedChanges(repository);
  if (dirty.length > 0)
    refuse(`${config.output} has uncommitted changes (${formatList(dirty, 3)}). Commit or stash them first.`);

  const output = await openOutput(config, repository, session, { refresh: true, readOnly: dryRun });
  const state = output.stored?.state;
  if (state) requireSameShape(config, state);
  const branches = [...refsUnder(output.refs, HEADS).keys()].map(shortRef);
  if (!output.head && branches.length > 0) {
    refuse(
      `${config.output} has no branch ${quote(config.defaultBranch)}. Set "defaultBranch" to one of: ${formatList(branches)}.`,
    );
  }
  const lastTip = state && lastRunOf(state).tip;
  if (lastTip && !(await containsCommit(output.git, output.head, lastTip))) {
    refuse(
      `The output's ${config.defaultBranch} lacks ${shortHash(lastTip)}, where the last run left it. Pull it, or undo the rewrite of that branch.`,
    );
  }
  return output;
}
