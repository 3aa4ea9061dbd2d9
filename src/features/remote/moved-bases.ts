import type { MergedOutput } from "../../core/model/output.js";
import { plainName } from "../../core/state/server-refs.js";
import { STATE_REF } from "../../core/state/state.js";
import { listRemoteRefs } from "../../lib/git/network/remote.js";
import { HEADS } from "../../lib/git/refs/refs.js";
import type { OpenedRemote } from "./push-plan.js";

/**
 * A pull request builds on the default branch and the state, but a lease holds only a ref that is pushed. This lists those
 * of the two that someone else has moved since `server` was listed.
 */
export async function findMovedBases(
  { git, stored }: MergedOutput,
  server: OpenedRemote,
  pushed: readonly string[],
): Promise<string[]> {
  const bases = [HEADS + stored.state.defaultBranch, STATE_REF, plainName(STATE_REF)];
  const now = await listRemoteRefs(server.reader, git.dir, bases);
  return bases.filter((ref) => !pushed.includes(ref) && now.get(ref) !== server.refs.get(ref));
}
