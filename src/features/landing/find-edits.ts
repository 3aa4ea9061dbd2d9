import { MARKERS } from "../../core/state/markers.js";
import type { StateIndex } from "../../core/state/state-index.js";
import { squashedTips } from "../../core/state/state.js";
import { logCommits, type LoggedCommit, pathsChangedBy } from "../../lib/git/history/log-commits.js";
import { asIfMerged, mergeCommits } from "../../lib/git/history/merge-commits.js";
import { changedPaths } from "../../lib/git/objects/diff-trees.js";
import { existingObjects } from "../../lib/git/objects/read-objects.js";
import type { Git } from "../../lib/git/run/git.js";
import { isWithin } from "../../lib/text/paths.js";
import type { Landing } from "./choose-stand-ins.js";
import { isPeoples } from "./find-landing.js";

/** The files in which a landing brings something else than the sources' changes. `leftOut` are the commits of its branch. */
export async function findEdits(
  git: Git,
  stored: StateIndex,
  landing: Landing,
  leftOut: readonly LoggedCommit[],
  committer: string,
): Promise<string[]> {
  // The branch may have landings of its own, as when people rebased it. Their edits are known already.
  const ids = new Set(leftOut.map(({ id }) => id));
  const inner = stored.state.runs.filter((run) => run.landed && ids.has(run.tip));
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
  return [...new Set(paths)].filter((path) => !isWithin(path, MARKERS)).sort();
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
