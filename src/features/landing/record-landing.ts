import type { Config } from "../../core/config/config.js";
import { formatLeftOut, LEFT_OUT_FILE } from "../../core/left-out.js";
import { shapeOf } from "../../core/shapes/index.js";
import { MARKER_SUBJECT } from "../../core/state/markers.js";
import { readState } from "../../core/state/read-state.js";
import { squashedTips, STATE_REF } from "../../core/state/state.js";
import { amendState } from "../../core/state/write-state.js";
import { warning, type WithWarnings } from "../../core/warning.js";
import { logCommits, type LoggedCommit } from "../../lib/git/history/log-commits.js";
import { placeFile } from "../../lib/git/history/write-commits.js";
import type { Git } from "../../lib/git/run/git.js";
import { formatCount, formatList, shortHash } from "../../lib/text/display.js";
import { chooseStandIns, type Landing } from "./choose-stand-ins.js";
import { findEdits } from "./find-edits.js";

/**
 * Writes a state that goes on from the commit which has a branch's changes, and returns its id. The commits that were left
 * out become its ancestors, so that `verify` and `lookup` still have them. `names` are the words for the warning.
 */
export async function recordLanding(
  git: Git,
  stateId: string,
  landing: Landing,
  { history, committer }: Config,
  names: { readonly from: string; readonly onto: string },
): Promise<WithWarnings & { id: string }> {
  const { tip, commit } = landing;
  const stored = await readState(git, stateId);
  const { state } = stored;
  const rank = stored.timeline().length;
  // Where hashes are kept, later commits descend from the left-out ones whatever we do.
  const { images, commits } = shapeOf(history).rewritesCommits
    ? await chooseStandIns(git, stored, landing, rank)
    : { images: new Map(), commits: [] };
  const leftOut = await logCommits(git, tip, [commit, ...squashedTips(state)]);
  const edited = await findEdits(git, stored, landing, leftOut, committer);

  const run = { base: commit, tip: commit, made: [], merges: [], squashed: tip, landed: { rank, commits, edited } };
  const file = placeFile(`runs/${state.runs.length}/${LEFT_OUT_FILE}`, Buffer.from(formatLeftOut(images)));
  const next = { ...state, foreign: true, runs: [...state.runs, run] };
  const id = await amendState(git, [stateId, tip], next, committer, [file]);

  const isGenerated = (each: LoggedCommit): boolean =>
    each.subject === MARKER_SUBJECT || (each.committer === committer && stored.maps.imagesAt(each.id).length === 0);
  const subjects = leftOut.filter((each) => !isGenerated(each)).map(({ subject }) => subject);
  const { from, onto } = names;
  const sentences = [
    `${from} was squashed or rebased, so ${onto} has its changes, but its history was left out:`,
    `${formatCount(subjects.length, "commit")} (${formatList(subjects)}).`,
    ...(edited.length > 0
      ? [`Check ${formatList(edited, 20)}, where ${onto} differs from what the update brought.`]
      : []),
    `To see those commits, run "git fetch origin ${STATE_REF}" and "git log ${shortHash(commit)}..${shortHash(tip)}".`,
  ];
  return { id, warnings: subjects.length > 0 ? [warning("history-left-out", sentences.join(" "))] : [] };
}
