import type { Config } from "../../core/config/config.js";
import { listWaitingStates, type WaitingState } from "../../core/state/proposals.js";
import { listStates, readStateRecord } from "../../core/state/read-state.js";
import { PENDING, PROPOSED } from "../../core/state/server-refs.js";
import { lastRunOf, STATE_REF } from "../../core/state/state.js";
import type { WithWarnings } from "../../core/warning.js";
import { containsCommit } from "../../lib/git/history/contains.js";
import { HEADS, type Refs } from "../../lib/git/refs/refs.js";
import type { Git } from "../../lib/git/run/git.js";
import { quote } from "../../lib/text/display.js";
import { settleState } from "../recovery/settle-state.js";
import { findSquash, type Squash } from "./find-squash.js";
import { recordSquash } from "./record-squash.js";

/** How far the runs have got on a server. Its `refs/merge-repos/state` can be behind that. */
export interface PublishedState extends WithWarnings {
  /** The newest state whose commits the default branch has. */
  readonly id: string | undefined;
  readonly proposal?: OpenProposal;
}

/** Later runs, whose commits wait in a pull request. */
export interface OpenProposal {
  readonly stateId: string;
  readonly branch: string;
  readonly tip: string;
  /** An earlier tip of the pull request, if only that was squashed or rebased. */
  readonly squash: Squash | undefined;
  /** Its last push was cut short, so `tip` may never have been on the branch. */
  readonly wasCutShort: boolean;
}

/**
 * Works out the state from a server's refs. `ownState` is the state of the repository that asks: if that has begun a push,
 * it still has all that the push lacks, and can finish it.
 */
export async function findPublishedState(
  git: Git,
  refs: Refs,
  config: Config,
  ownState?: string,
): Promise<PublishedState> {
  const head = refs.get(HEADS + config.defaultBranch);
  const serverState = refs.get(STATE_REF);
  let newest = (await listWaitingStates(git, refs, PROPOSED, serverState)).at(-1);
  const delivered = newest?.id ?? serverState;
  for (const pending of (await listWaitingStates(git, refs, PENDING, delivered)).reverse()) {
    if ((await containsCommit(git, ownState, pending.id)) || !(await hasArrived(git, pending, head, refs))) continue;
    newest = { ...pending, id: await settleState(git, { id: pending.id, delivered, refs }, config.committer) };
    break;
  }
  if (newest?.branch === undefined) return { id: newest?.id ?? serverState, warnings: [] };

  const { id: stateId, branch } = newest;
  const waiting: string[] = [];
  let mergedId = serverState;
  for (const { id, state } of await listStates(git, stateId, serverState)) {
    const { tip } = lastRunOf(state);
    if (await containsCommit(git, head, tip)) {
      mergedId = id;
      break;
    }
    if (waiting[0] !== tip) waiting.unshift(tip);
  }
  const tip = waiting.at(-1);
  if (!tip) return { id: mergedId, warnings: [] };

  const branchTip = refs.get(HEADS + branch);
  const withPeoples = branchTip !== tip && (await containsCommit(git, branchTip, tip)) ? [branchTip!] : [];
  const squash = head ? await findSquash(git, head, [...waiting, ...withPeoples], !branchTip) : undefined;
  if (!squash || !(await containsCommit(git, squash.tip, tip)))
    return {
      id: mergedId,
      proposal: { stateId, branch, tip, squash, wasCutShort: stateId !== delivered },
      warnings: [],
    };
  const names = { from: `The pull request from ${quote(branch)}`, onto: config.defaultBranch };
  return recordSquash(git, stateId, squash, { ...names, committer: config.committer });
}

/** A push moves the run's own branch before any other. If that did not move, the run has left no trace, and is made again. */
async function hasArrived(
  git: Git,
  { id, branch }: WaitingState,
  head: string | undefined,
  refs: Refs,
): Promise<boolean> {
  const { tip } = lastRunOf(await readStateRecord(git, id));
  if (await containsCommit(git, head, tip)) return true;
  // A forge deletes the branch when its pull request ends.
  return branch !== undefined && (!refs.has(HEADS + branch) || containsCommit(git, refs.get(HEADS + branch), tip));
}
