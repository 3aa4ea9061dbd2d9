import type { Config } from "../../core/config/config.js";
import { formatLeftOut, LEFT_OUT_FILE } from "../../core/left-out.js";
import { shapeOf } from "../../core/shapes/index.js";
import { MARKER_SUBJECT, MARKERS } from "../../core/state/markers.js";
import { readState } from "../../core/state/read-state.js";
import type { StateIndex } from "../../core/state/state-index.js";
import { squashedTips, STATE_REF } from "../../core/state/state.js";
import { amendState } from "../../core/state/write-state.js";
import { warning, type WithWarnings } from "../../core/warning.js";
import { logCommits, type LoggedCommit, pathsChangedBy } from "../../lib/git/history/log-commits.js";
import { asIfMerged, mergeCommits } from "../../lib/git/history/merge-commits.js";
import { placeFile } from "../../lib/git/history/write-commits.js";
import { changedPaths } from "../../lib/git/objects/diff-trees.js";
import { existingObjects } from "../../lib/git/objects/read-objects.js";
import type { Git } from "../../lib/git/run/git.js";
import { formatCount, formatList, shortHash } from "../../lib/text/display.js";
import { isWithin } from "../../lib/text/paths.js";
import { chooseStandIns, type Landing } from "./choose-stand-ins.js";
import { isPeoples } from "./find-landing.js";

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
  const earlier = squashedTips(state);
  const rank = stored.timeline().length;
  // Where hashes are kept, later commits descend from the left-out ones whatever we do.
  const { images, commits } = shapeOf(history).rewritesCommits
    ? await chooseStandIns(git, stored, landing, rank)
    : { images: new Map(), commits: [] };
  const leftOut = await logCommits(git, tip, [commit, ...earlier]);
  // The branch may have landings of its own, as when people rebased it. Their edits are known already.
  const ids = new Set(leftOut.map(({ id }) => id));
  const inner = state.runs.filter((run) => run.landed && ids.has(run.tip));
  const copies = new Set([
    ...inner.map((run) => run.tip),
    ...Array.from(stored.leftOut.values(), (each) => each.landedIn),
  ]);
  const peoples = leftOut.filter((each) => isPeoples(each, stored, committer) && !copies.has(each.id));
  const paths = [
    ...(await compareWithMerge(git, stored, landing, leftOut)),
    ...(await pathsChangedBy(git, peoples)),
    ...inner.flatMap((run) => run.landed!.edited),
  ];
  const edited = [...new Set(paths)].filter((path) => !isWithin(path, MARKERS)).sort();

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

/** The files in which a landing differs from what a merge in its place would have given. A rebase alone can cause that. */
async function compareWithMerge(
  git: Git,
  stored: StateIndex,
  { tip, commit, proposed = tip }: Landing,
  leftOut: readonly LoggedCommit[],
): Promise<string[]> {
  const arrived = new Map((await logCommits(git, commit, [tip])).map((each) => [each.id, each]));
  const keys = new Set(leftOut.map(({ key }) => key));
  let before = arrived.get(commit)?.parents[0] ?? commit;
  for (let copy; (copy = arrived.get(before)) && keys.has(copy.key) && copy.parents[0];) before = copy.parents[0];

  const ids = new Set(leftOut.map(({ id }) => id));
  const earlier = stored.standIns.filter(({ image }) => !ids.has(stored.leftOut.get(image)?.landedIn ?? ""));
  const bridges = await existingObjects(
    git,
    earlier.map(({ id }) => id),
  );
  const [ours] = await asIfMerged(git, [before], [...squashedTips(stored.state), ...bridges]);
  const { tree, conflicts } = await mergeCommits(git, ours!, proposed);
  return [...conflicts, ...(await changedPaths(git, commit, tree))];
}
