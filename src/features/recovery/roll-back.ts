import type { Config } from "../../core/config/config.js";
import { findImportAgain } from "../../core/state/import-again.js";
import type { OpenedOutput } from "../../core/model/output.js";
import { dropRuns } from "../../core/state/drop-runs.js";
import { readState, readStateRecord } from "../../core/state/read-state.js";
import type { StateIndex } from "../../core/state/state-index.js";
import type { State } from "../../core/state/state.js";
import { warning } from "../../core/warning.js";
import { containsCommit, withAncestry } from "../../lib/git/history/contains.js";

/**
 * If people have rolled the default branch back to before a run, and say that its commits are to be imported again, this
 * returns the output with a state that has gone back too. No ref is moved, and no commit of that run is needed.
 */
export async function followRollback(
  output: OpenedOutput,
  { defaultBranch, committer }: Config,
): Promise<OpenedOutput> {
  const { git, head, stored } = output;
  if (!stored || !head || (await containsCommit(git, head, stored.lastRun.tip))) return output;
  const { runs } = stored.state;
  const last = await withAncestry(git, (contains) =>
    runs.findLastIndex(({ tip, dropped }) => !dropped && contains(head, tip)),
  );
  const declared = await findImportAgain(output, runs[last]?.tip);
  if (!declared) return output;

  const states: Pick<StateIndex, "id" | "state">[] = [];
  let good: State | undefined;
  for (const id of await git.list(["rev-list", "--first-parent", stored.id])) {
    const state = await readStateRecord(git, id);
    if (state.runs.length === last + 1) good = state;
    if (good) break;
    states.unshift({ id, state });
  }
  const id = await dropRuns(git, states, good, declared, committer);
  const message = `${defaultBranch} was rolled back, and what the sources have since then is imported again. Tags stay where they are, and so keep the commits that were taken off.`;
  return {
    ...output,
    stored: await readState(git, id),
    warnings: [...output.warnings, warning("rolled-back", message)],
  };
}
