import { readStateRecord } from "../../core/state/read-state.js";
import { squashedTips, STATE_REF } from "../../core/state/state.js";
import { amendState } from "../../core/state/write-state.js";
import { warning, type WithWarnings } from "../../core/warning.js";
import type { Git } from "../../lib/git/run/git.js";
import { formatCount, formatList, shortHash } from "../../lib/text/display.js";
import type { Squash } from "./find-squash.js";

/**
 * Writes a state that goes on from the commit which has a pull request's changes, and returns its id. The commits that
 * were left out become its ancestors, as later runs build on them and `verify` checks them.
 */
export async function recordSquash(
  git: Git,
  stateId: string,
  { tip, commit, edited }: Squash,
  { from, onto, committer }: { from: string; onto: string; committer: string },
): Promise<WithWarnings & { id: string }> {
  const state = await readStateRecord(git, stateId);
  const runs = [...state.runs, { base: commit, tip: commit, made: [], merges: [], squashed: tip }];
  const id = await amendState(git, [stateId, tip], { ...state, foreign: true, runs }, committer);

  const input = [tip, ...[commit, ...squashedTips(state)].map((known) => `^${known}`)];
  const subjects = await git.list(["log", "--reverse", "--format=%s", "--stdin"], { input });
  const sentences = [
    `${from} was squashed or rebased, so ${onto} has its changes, but its history was left out:`,
    `${formatCount(subjects.length, "commit")} (${formatList(subjects)}).`,
    ...(edited.length > 0
      ? [`Check ${formatList(edited, 20)}, where ${onto} differs from what the update brought.`]
      : []),
    `To see those commits, run "git fetch origin ${STATE_REF}" and "git log ${shortHash(commit)}..${shortHash(tip)}".`,
  ];
  return { id, warnings: [warning("history-left-out", sentences.join(" "))] };
}
