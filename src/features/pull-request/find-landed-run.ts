import type { Config } from "../../core/config/config.js";
import { shapeOf } from "../../core/shapes/index.js";
import { MARKERS } from "../../core/state/markers.js";
import { lastRunOf, squashedTips, type State, type StoredRun } from "../../core/state/state.js";
import { treeOf } from "../../lib/git/history/revisions.js";
import { diffTrees } from "../../lib/git/objects/diff-trees.js";
import type { Git } from "../../lib/git/run/git.js";
import { byName } from "../../lib/maps.js";
import { isWithin } from "../../lib/text/paths.js";
import type { Landing } from "../landing/choose-stand-ins.js";
import { changedOnBranch, findLanding, findSameFiles, listSteps } from "../landing/find-landing.js";
import { listMarkers, type Marker } from "../landing/marker-files.js";

export interface StateRecord {
  readonly id: string;
  readonly state: State;
}

/** A landing, and the newest state that it covers. */
export interface LandedRun extends Landing {
  readonly upTo: StateRecord;
}

/**
 * Finds the last of a pull request's runs that `head` has by a squash or a rebase. `states` are those of the runs, oldest
 * first. `branchTip` is the request's tip if people have committed on top of the last run.
 */
export async function findLandedRun(
  git: Git,
  head: string,
  states: readonly StateRecord[],
  branchTip: string | undefined,
  { history }: Config,
): Promise<LandedRun | undefined> {
  const newest = states.at(-1)!;
  const squashed = squashedTips(newest.state);
  let found: LandedRun | undefined;
  const search = async (tip: string, markers: readonly Marker[], steps?: string[]): Promise<string | undefined> => {
    const known = found ? [...squashed, found.tip] : squashed;
    return (
      (await findLanding(git, head, { name: tip, tip, markers, known, shape: shapeOf(history) })) ??
      findSameFiles(git, steps ?? (await listCompleteSteps(git, head, tip)), tip, known)
    );
  };

  let markers: readonly Marker[] = [];
  for (const upTo of states) {
    const run = lastRunOf(upTo.state);
    // A run that adds no commit has landed with the one before it.
    if (run.tip !== run.base) markers = await listAddedMarkers(git, run);
    if (squashed.includes(run.tip)) continue;
    const commit = found?.tip === run.tip ? found.commit : await search(run.tip, markers);
    if (commit) found = { tip: run.tip, commit, upTo };
  }
  if (!branchTip) return found;

  // The markers cannot tell whether people pushed their commits before the landing or after it.
  const whole = found?.upTo === newest ? found : undefined;
  const commit = await search(branchTip, [], whole && [whole.commit, ...(await listSteps(git, head, [whole.commit]))]);
  const proposed = lastRunOf(newest.state).tip;
  return commit ? { tip: branchTip, proposed, commit: whole?.commit ?? commit, upTo: newest } : found;
}

async function listAddedMarkers(git: Git, { marker }: StoredRun): Promise<Marker[]> {
  if (!marker) return [];
  const before = byName(await listMarkers(git, `${marker}^`));
  return (await listMarkers(git, marker)).filter(({ name, id }) => before.get(name)?.id !== id);
}

/** The commits of `head` that change a file of the branch, and by which all of those have changed. Only they can have landed it. */
async function listCompleteSteps(git: Git, head: string, tip: string): Promise<string[]> {
  const steps = await listSteps(git, head, [tip]);
  if (!steps[0]) return [];
  const changed = new Set((await changedOnBranch(git, head, tip)).filter((path) => !isWithin(path, MARKERS)));
  const [parent] = await git.list(["rev-list", "--first-parent", "--skip=1", "--max-count=1", steps[0]]);
  const trees: string[] = [];
  for (const id of [parent, ...steps]) trees.push(await treeOf(git, id));
  const diffs = await diffTrees(
    git,
    steps.map((_, index) => [trees[index]!, trees[index + 1]!]),
  );
  const untouched = new Set(changed);
  return steps.filter((_, index) => {
    for (const { path } of diffs[index]!) untouched.delete(path);
    return untouched.size === 0 && diffs[index]!.some(({ path }) => changed.has(path));
  });
}
