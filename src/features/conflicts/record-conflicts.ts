import type { Run } from "../../core/model/run.js";
import { conflictBranch } from "../../core/state/claimed-refs.js";
import type { StoredSource } from "../../core/state/state.js";
import { amendState } from "../../core/state/write-state.js";
import type { Conflict } from "./conflict.js";

/**
 * Writes a state that has the conflicts and is otherwise as it was, so that a later run can tell when people have resolved
 * them by a squash. Returns its id, or undefined if the state has them all already.
 */
export async function recordConflicts(
  { output, staging, config }: Run,
  conflicts: readonly Conflict[],
): Promise<string | undefined> {
  if (!output?.stored || !output.head) return undefined;
  const { head, refs, stored } = output;
  const withConflict = (record: StoredSource): StoredSource => {
    const conflict = conflicts.find(({ repo }) => repo === record.name);
    if (!conflict?.canMoveBranch) return record;
    const { commit, tip, image, dir, files } = conflict;
    const aligned = conflict.isAligned || undefined;
    // A new state is what makes a push send a branch again that people have deleted.
    if (refs.has(conflictBranch(record.name)) && record.conflicts.at(-1)?.tip === tip) return record;
    const earlier = record.conflicts.filter((each) => each.tip !== tip);
    return {
      ...record,
      conflicts: [...earlier, { commit, tip, image: image === tip ? undefined : image, aligned, head, dir, files }],
    };
  };
  const sources = stored.state.sources.map(withConflict);
  if (sources.every((record, index) => record === stored.state.sources[index])) return undefined;
  return amendState(staging.git, [stored.id], { ...stored.state, sources }, config.committer);
}
