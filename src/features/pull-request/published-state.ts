import type { Config } from "../../core/config/config.js";
import { listWaitingStates, type WaitingState } from "../../core/state/proposals.js";
import { listStates, readStateRecord } from "../../core/state/read-state.js";
import { PENDING, PROPOSED } from "../../core/state/server-refs.js";
import { lacksStandIns, lastRunOf, squashedTips, STATE_REF } from "../../core/state/state.js";
import type { WithWarnings } from "../../core/warning.js";
import { containsCommit, withAncestry } from "../../lib/git/history/contains.js";
import { HEADS, type Refs } from "../../lib/git/refs/refs.js";
import type { Git } from "../../lib/git/run/git.js";
import { quote } from "../../lib/text/display.js";
import { recordLanding } from "../landing/record-landing.js";
import { settleState } from "../recovery/settle-state.js";
import { findLandedRun, type LandedRun, type StateRecord } from "./find-landed-run.js";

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
  /** The states of its runs, oldest first. */
  readonly states: readonly StateRecord[];
  /** An earlier tip of the pull request, if only that was squashed or rebased. */
  readonly landed: LandedRun | undefined;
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
  if (newest?.branch === undefined) return withStandIns(git, newest?.id ?? serverState, config);

  const { id: stateId, branch } = newest;
  const states: StateRecord[] = [];
  let mergedId = serverState;
  for (const record of await listStates(git, stateId, serverState)) {
    if (await containsCommit(git, head, lastRunOf(record.state).tip)) {
      mergedId = record.id;
      break;
    }
    states.unshift(record);
  }
  if (states.length === 0) return withStandIns(git, mergedId, config);

  const branchTip = refs.get(HEADS + branch);
  const rewritten = await followRewrite(git, states, { branch, branchTip, head }, config);
  if (rewritten) states.push({ id: rewritten.id, state: await readStateRecord(git, rewritten.id) });
  const [last, warnings] = [states.at(-1)!, rewritten?.warnings ?? []];
  const { tip } = lastRunOf(last.state);
  const withPeoples = branchTip !== tip && (await containsCommit(git, branchTip, tip)) ? branchTip : undefined;
  const landed = head ? await findLandedRun(git, head, states, withPeoples, config) : undefined;
  if (landed?.upTo !== last) {
    const proposal = { stateId: last.id, branch, tip, states, landed, wasCutShort: stateId !== delivered };
    return { id: mergedId, proposal, warnings };
  }
  const names = { from: `The pull request from ${quote(branch)}`, onto: config.defaultBranch };
  const recorded = await recordLanding(git, last.id, landed, config, names);
  return { id: recorded.id, warnings: [...warnings, ...recorded.warnings] };
}

/** If people have rebased or amended the pull request's branch, its runs have landed on that branch. This records that. */
async function followRewrite(
  git: Git,
  states: readonly StateRecord[],
  { branch, branchTip, head }: { branch: string; branchTip: string | undefined; head: string | undefined },
  config: Config,
): Promise<(WithWarnings & { id: string }) | undefined> {
  const last = states.at(-1)!;
  const { tip } = lastRunOf(last.state);
  if (!branchTip) return undefined;
  const isRewritten = await withAncestry(
    git,
    (contains) => !contains(branchTip, tip) && !contains(tip, branchTip) && !contains(head, branchTip),
  );
  const landed = isRewritten ? await findLandedRun(git, branchTip, states, undefined, config) : undefined;
  const names = { from: "The pull request", onto: branch };
  return landed?.upTo === last ? recordLanding(git, last.id, landed, config, names) : undefined;
}

/** Format 2 recorded a squash, but nothing to stand in for the commits that it left out. This adds that. */
export async function withStandIns(git: Git, id: string | undefined, config: Config): Promise<PublishedState> {
  const state = id === undefined ? undefined : await readStateRecord(git, id);
  if (!id || !state || !lacksStandIns(state)) return { id, warnings: [] };
  const tip = squashedTips(state).at(-1)!;
  const names = { from: "An earlier pull request", onto: config.defaultBranch };
  return recordLanding(git, id, { tip, commit: lastRunOf(state).tip }, config, names);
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
