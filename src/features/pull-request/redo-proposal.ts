import type { Config } from "../../core/config/config.js";
import { dropRuns } from "../../core/state/drop-runs.js";
import { readState, readStateRecord } from "../../core/state/read-state.js";
import { importedTipOf, lacksStandIns, lastRunOf, squashedTips, type State } from "../../core/state/state.js";
import { warning, type WithWarnings } from "../../core/warning.js";
import { logCommits, type LoggedCommit } from "../../lib/git/history/log-commits.js";
import { folderOf, mergeBases, readGraph } from "../../lib/git/history/revisions.js";
import { deletedPaths, diffPair } from "../../lib/git/objects/diff-trees.js";
import { listFiles } from "../../lib/git/objects/trees.js";
import type { Git } from "../../lib/git/run/git.js";
import { byName } from "../../lib/maps.js";
import { formatList, quote } from "../../lib/text/display.js";
import { changedOnBranch, isPeoples } from "../landing/find-landing.js";
import { recordLanding } from "../landing/record-landing.js";
import type { OpenProposal } from "./published-state.js";

interface Situation {
  readonly proposal: OpenProposal;
  /** The newest state whose commits the default branch has, that branch's tip, and the tip of the request's branch. */
  readonly mergedState: string | undefined;
  readonly head: string;
  readonly branchTip: string | undefined;
}

/** The subject of the commit with which a run brings the default branch into a pull request. */
export function catchUpSubject({ defaultBranch }: Config, branch: string): string {
  return `Merge ${defaultBranch} into ${branch}`;
}

/**
 * Gives up a pull request's runs if the default branch has changed so that merging them would do harm. Returns the state from
 * which the next run makes them again. If that would lose anything, it only warns.
 */
export async function redoIfOvertaken(
  git: Git,
  situation: Situation,
  config: Config,
): Promise<WithWarnings & { id?: string }> {
  const { proposal, mergedState, head, branchTip } = situation;
  const { branch, landed, tip } = proposal;
  const newest = proposal.states.at(-1)!;
  const good = landed?.upTo ?? (mergedState && { id: mergedState, state: await readStateRecord(git, mergedState) });
  const commits = await logCommits(git, tip, [head, ...squashedTips(newest.state), ...(landed ? [landed.tip] : [])]);
  const { own, takenOff } = await splitTakenOff(git, commits, situation, config);
  const problem = await findProblem(git, situation, good ? good.state : undefined, takenOff, config);
  if (!problem) return { warnings: [] };

  const stored = await readState(git, newest.id);
  const obstacle =
    !good || good.state.sources.length < newest.state.sources.length
      ? "it adds a repo. Correct it by hand on that branch"
      : branchTip && (branchTip !== tip || own.some((commit) => isPeoples(commit, stored, config.committer)))
        ? "someone has committed to it. Correct it by hand; or save those commits and delete the branch, and the next run makes it again"
        : undefined;
  if (obstacle || !good)
    return { warnings: [warning("branch-unsafe", `${problem} ${quote(branch)} is not made again, as ${obstacle}.`)] };

  const redone = warning("branch-redone", `${problem} So ${quote(branch)} is made again.`);
  const id = await dropRuns(git, proposal.states, good.state, lastRunOf(good.state).tip, config.committer);
  if (!landed) return { id, warnings: [redone] };
  const names = { from: `A part of the pull request from ${quote(branch)}`, onto: config.defaultBranch };
  const recorded = await recordLanding(git, id, landed, config, names);
  return { id: recorded.id, warnings: [...recorded.warnings, redone] };
}

/** Tells the request's own commits from those that it got from the default branch, which no longer has them. */
async function splitTakenOff(
  git: Git,
  commits: readonly LoggedCommit[],
  { proposal, head }: Situation,
  config: Config,
): Promise<Record<"own" | "takenOff", LoggedCommit[]>> {
  const caughtUp = commits.filter(({ subject }) => subject === catchUpSubject(config, proposal.branch));
  const formerHeads = [
    ...proposal.states.flatMap(({ state }) => lastRunOf(state).onto ?? []),
    ...caughtUp.flatMap(({ parents }) => parents[1] ?? []),
  ].filter((id) => commits.some((commit) => commit.id === id));
  const gone = formerHeads.length > 0 ? await readGraph(git, formerHeads, [head]) : new Set<string>();
  return { own: commits.filter(({ id }) => !gone.has(id)), takenOff: commits.filter(({ id }) => gone.has(id)) };
}

async function findProblem(
  git: Git,
  { proposal: { branch, tip, landed, states }, head }: Situation,
  good: State | undefined,
  takenOff: readonly LoggedCommit[],
  { defaultBranch }: Config,
): Promise<string | undefined> {
  const name = quote(branch);
  if (takenOff.length > 0) {
    const files = formatList(await changedOnBranch(git, head, takenOff.at(-1)!.id), 20);
    const subjects = formatList(takenOff.map(({ subject }) => subject));
    return `Merging ${name} would bring back commits that were taken off ${defaultBranch} (${subjects})${files ? `, which change ${files}` : ""}.`;
  }
  if (landed)
    return `${defaultBranch} has an earlier part of ${name} by a squash or a rebase, which a rebase would apply again.`;

  if (lacksStandIns(states.at(-1)!.state))
    return `An earlier release made ${name} after a squash or a rebase, so it may repeat the commits that were left out.`;

  const [base] = await mergeBases(git, head, [tip]);
  const before = byName(good?.sources ?? []);
  for (const record of base === head ? [] : states.at(-1)!.state.sources) {
    const earlier = before.get(record.name);
    if (earlier && importedTipOf(earlier) !== importedTipOf(record) && (await isEmptied(git, base, head, record.dir)))
      return `${name} changes the folder ${quote(record.dir || ".")}, most of which was moved or deleted on ${defaultBranch}.`;
  }
  return undefined;
}

/** This need not be exact: the run that makes the pull request again has the rules for a moved or deleted folder. */
async function isEmptied(git: Git, base: string | undefined, head: string, dir: string): Promise<boolean> {
  const [then, now] = [await folderOf(git, base, dir), await folderOf(git, head, dir)];
  const deleted = new Set(then === now ? [] : deletedPaths(await diffPair(git, then, now)));
  if (deleted.size === 0) return false;
  // "git mv *" leaves the files that start with a dot.
  const files = (await listFiles(git, then)).filter(({ name }) => deleted.has(name) || !name.startsWith("."));
  return deleted.size * 2 > files.length;
}
