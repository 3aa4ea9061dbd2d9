import type { OpenedOutput } from "../../core/model/output.js";
import type { Run } from "../../core/model/run.js";
import { readState } from "../../core/state/read-state.js";
import type { StateIndex } from "../../core/state/state-index.js";
import { exportObjects } from "../../lib/git/objects/packs.js";
import { moveLfsObjects } from "../../lib/lfs/store.js";
import { settleState } from "./settle-state.js";

/** Copies the state of a replayed run into the output, less the refs that the output lacks. It moves no ref. */
export async function adoptState({ staging, config }: Run, output: OpenedOutput, stateId: string): Promise<StateIndex> {
  const delivered = output.stored?.id;
  const id = await settleState(staging.git, { id: stateId, delivered, refs: output.refs }, config.committer);
  await exportObjects(staging.git, output.commonDir, [id, ...(delivered ? [`^${delivered}`] : [])], ["--revs"]);
  // Whatever sent the commits without the state may have left their LFS objects behind too.
  await moveLfsObjects(staging.git.dir, output);
  return readState(output.git, id);
}
