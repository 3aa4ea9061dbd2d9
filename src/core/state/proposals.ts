import { parseCommit } from "../../lib/git/format/headers.js";
import { containsCommit, withAncestry } from "../../lib/git/history/contains.js";
import { writeGeneratedCommit } from "../../lib/git/history/write-commits.js";
import { loadObject } from "../../lib/git/objects/read-objects.js";
import { type Refs, refsUnder } from "../../lib/git/refs/refs.js";
import type { Git } from "../../lib/git/run/git.js";
import { readStateRecord } from "./read-state.js";
import { PROPOSED } from "./server-refs.js";
import type { StateIndex } from "./state-index.js";
import { lastRunOf, STATE_REF } from "./state.js";

/** A state that is on a server beside its `refs/merge-repos/state`. */
export interface WaitingState {
  readonly id: string;
  /** The branch that its run was pushed to. Undefined stands for the default branch. */
  readonly branch: string | undefined;
}

const MESSAGE_START = "Proposed on ";

/**
 * Writes the commit that stands for a state whose run goes to `branch`. Its parents are the state and the run's tip, so
 * the server keeps the run's commits when a forge deletes the branch.
 */
export function writeProposal(git: Git, stored: StateIndex, branch: string, committer: string): Promise<string> {
  const parents = [stored.id, stored.lastRun.tip];
  return writeGeneratedCommit(git, { parents, message: `${MESSAGE_START}${branch}\n`, changes: [], committer });
}

/** The states under `prefix` that come after the state `after`, oldest first. */
export async function listWaitingStates(
  git: Git,
  refs: Refs,
  prefix: string,
  after: string | undefined,
): Promise<WaitingState[]> {
  const found: (WaitingState & { depth: number })[] = [];
  const states = [...refsUnder(refs, prefix)].map(([ref, target]) => ({ id: ref.slice(prefix.length), target }));
  const later = await withAncestry(git, (contains) =>
    states.filter(({ id, target }) => id !== after && contains(target, id) && (!after || contains(id, after))),
  );
  for (const { id, target } of later) {
    const branch =
      target === id ? undefined : parseCommit(await loadObject(git, target)).message.slice(MESSAGE_START.length, -1);
    found.push({ id, branch, depth: Number(await git.text(["rev-list", "--first-parent", "--count", id])) });
  }
  return found.sort((a, b) => a.depth - b.depth);
}

/** The tips of the proposals that the server's state has parted from, as when a direct push overtook one. */
export async function listSupersededTips(git: Git, refs: Refs): Promise<string[]> {
  const serverState = refs.get(STATE_REF);
  if (!serverState) return [];
  const tips: string[] = [];
  for (const { id } of await listWaitingStates(git, refs, PROPOSED, undefined))
    if (!(await containsCommit(git, id, serverState)) && !(await containsCommit(git, serverState, id)))
      tips.push(lastRunOf(await readStateRecord(git, id)).tip);
  return tips;
}
