import type { Folder } from "../../core/folder.js";
import type { MergedOutput } from "../../core/model/output.js";
import type { Run } from "../../core/model/run.js";
import type { WrittenHistory } from "../../core/model/written.js";
import { refuse } from "../../core/refusal.js";
import { conflictBranch } from "../../core/state/claimed-refs.js";
import type { CommitMap } from "../../core/state/commit-maps.js";
import { imageOfConflict, squashedTips, type StoredConflict } from "../../core/state/state.js";
import { containsCommit, withAncestry } from "../../lib/git/history/contains.js";
import { folderOf } from "../../lib/git/history/revisions.js";
import { changedPaths } from "../../lib/git/objects/diff-trees.js";
import type { Git } from "../../lib/git/run/git.js";
import { isWithin } from "../../lib/text/paths.js";
import { shortRef } from "../../lib/text/ref-name.js";
import { changedOnBranch, findLanding, listSteps } from "../landing/find-landing.js";
import { conflictMarker, withoutMarkers } from "../landing/marker-files.js";

/** A conflict that people resolved by a squash or a rebase, which leaves its commits off the default branch. */
export interface Resolution {
  readonly conflict: StoredConflict;
  /** The image of the source's commit up to which they resolved it, and the commit that did so. */
  readonly image: string;
  readonly landedIn: string;
}

/** The last of a source's open conflicts that people have resolved without a merge, if there is one. */
export async function findResolution(
  run: Run,
  output: MergedOutput,
  folder: Folder,
  { maps, aligned }: WrittenHistory,
): Promise<Resolution | undefined> {
  const { name, dir } = folder;
  const map = maps.of(name);
  for (const conflict of (await openConflicts(output, folder, map)).toReversed()) {
    const alignment = aligned.findLast(
      ({ source, commit }) => source === name && map.get(commit)?.to === map.get(conflict.commit)?.to,
    );
    const image = conflict.aligned ? alignment?.id : map.get(conflict.commit)?.to;
    const isMerged = await containsCommit(run.staging.git, output.head, imageOfConflict(conflict));
    if (isMerged && (!run.shape.rewritesCommits || image === imageOfConflict(conflict))) return undefined;
    if (isMerged && (conflict.dir !== dir || run.withNewRules.has(name)))
      refuse(
        `someone merged ${shortRef(conflictBranch(name))}, and the config has changed since in a way that alters those commits, so they would be imported twice. Undo that change, and any move of the folder; update; then make the change again.`,
      );
    if (!image) continue;
    // What people merged may descend from commits that were squashed meanwhile, and this run then makes other images.
    const sign = isMerged ? imageOfConflict(conflict) : await findSign(run, output, folder, conflict, image);
    const landedIn = sign && (await firstStepWith(run.staging.git, output, sign));
    if (landedIn) return { conflict, image, landedIn };
  }
  return undefined;
}

/** The files that a conflict's commits change without conflicting, and that its resolution has left as they were. */
export async function findUnlanded(
  git: Git,
  { conflict, image, landedIn }: Resolution,
  dir: string,
): Promise<string[]> {
  const differing = new Set(await changedPaths(git, landedIn, image));
  const touched = new Set([...conflict.files, ...(await changedPaths(git, conflict.head, landedIn))]);
  const changed = await changedOnBranch(git, conflict.head, image);
  return changed.filter((path) => isWithin(path, dir) && differing.has(path) && !touched.has(path));
}

/** The conflicts that have stopped updates since the source was last imported. Without a record, the branch tells of the last. */
export async function openConflicts(
  { git, stored, refs }: MergedOutput,
  { name, dir }: Folder,
  map: CommitMap,
): Promise<StoredConflict[]> {
  const record = stored.source(name);
  const tip = refs.get(conflictBranch(name));
  let conflicts = record?.conflicts ?? [];
  if (conflicts.length === 0 && tip) {
    const image = await withoutMarkers(git, tip);
    const [commit] = [...map].find(([, { to, role }]) => to === image && role === "side") ?? [];
    conflicts = commit ? [{ commit, tip, image, head: stored.lastRun.tip, dir, files: [] }] : [];
  }
  return conflicts.slice(
    conflicts.findLastIndex(({ commit, aligned }) => !aligned && record?.tips.some(({ id }) => id === commit)) + 1,
  );
}

/** A commit which shows that the conflict was resolved by a squash or a rebase. */
async function findSign(
  { staging: { git }, shape }: Run,
  { head, stored }: MergedOutput,
  { name, dir }: Folder,
  conflict: StoredConflict,
  image: string,
): Promise<string | undefined> {
  if (!head) return undefined;
  const markers = [conflictMarker(git, name, conflict.commit)];
  const known = [conflict.head, ...squashedTips(stored.state)];
  // Where commits keep their hashes, only the branch has their files in the folder.
  const tip = shape.rewritesCommits ? image : imageOfConflict(conflict);
  const found = await findLanding(git, head, { name: conflict.tip, tip, markers, known, shape });
  if (found) return found;
  const theirs = await folderOf(git, image, shape.rewritesCommits || conflict.aligned ? dir : "");
  for (const step of await listSteps(git, head, known)) if ((await folderOf(git, step, dir)) === theirs) return step;
  return conflict.resolved ? head : undefined;
}

/** The state may go on from this commit, so it must also have the last run, which can have landed later. */
async function firstStepWith(git: Git, { head, stored }: MergedOutput, commit: string): Promise<string | undefined> {
  const steps = await listSteps(git, head!, [`${commit}^`]);
  return withAncestry(git, (contains) =>
    steps.filter((step) => contains(step, commit) && contains(step, stored.lastRun.tip)).at(0),
  );
}
