import { diffTrees } from "../../git/diff-trees.js";
import type { Git } from "../../git/git.js";
import { containsCommit } from "../../git/refs.js";
import { treeOf } from "../../git/revisions.js";
import type { MergedOutput } from "../../model/output.js";
import type { Run } from "../../model/run.js";
import { refuse } from "../../output/refusal.js";
import { conflictBranch } from "../../state/claimed-refs.js";
import { type CommitMap, lastRunOf, type StoredConflict } from "../../state/state.js";
import { shortRef } from "../../text/ref-name.js";
import type { FolderMerge, FolderMerger } from "./folder-merger.js";

/** A conflict that people resolved by a squash or a rebase, which leaves its commits off the default branch. */
export interface Resolution {
  readonly conflict: StoredConflict;
  /** The image of the source's commit up to which they resolved it. */
  readonly image: string;
}

/** The last of a source's open conflicts that people have resolved without a merge, if there is one. */
export async function findResolution(
  { staging: { git }, shape }: Run,
  output: MergedOutput,
  merger: FolderMerger,
  map: CommitMap,
): Promise<Resolution | undefined> {
  const { name } = merger.folder;
  const conflicts = output.stored.state.sources.find((source) => source.name === name)?.conflicts ?? [];
  for (const conflict of conflicts.toReversed()) {
    const image = map.get(conflict.commit)?.to;
    if (await containsCommit(git, output.head, conflict.tip)) {
      if (!shape.rewritesCommits || image === conflict.tip) return undefined;
      refuse(
        `people merged ${shortRef(conflictBranch(name))}, and the config has changed since in a way that alters those commits, so they would be imported twice. Undo that change, and any move of the folder; update; then make the change again.`,
      );
    }
    if (!image) continue;
    const isResolved =
      conflict.resolved ||
      (await isSquashedOrCopied(git, output, conflict, image)) ||
      (conflict.dir === merger.folder.dir && (await isApplied(git, output, merger, conflict, image)));
    if (isResolved) return { conflict, image };
  }
  return undefined;
}

/** `git merge --squash` names the commits in its message. A rebase keeps the author, date and subject of each. */
async function isSquashedOrCopied(
  git: Git,
  { head, stored }: MergedOutput,
  { tip }: StoredConflict,
  image: string,
): Promise<boolean> {
  const lastTip = lastRunOf(stored.state).tip;
  const log = (of: string, ...flags: string[]): Promise<string[]> =>
    git.list(["log", "--format=%at %ae %s", ...flags, of, `^${lastTip}`]);
  if (!head) return false;
  if ((await log(head, "--extended-regexp", `--grep=^ *commit ${tip}$`)).length > 0) return true;
  const [waiting, made] = [await log(image, "--no-merges", `^${head}`), new Set(await log(head))];
  return waiting.length > 0 && waiting.every((commit) => made.has(commit));
}

/**
 * Whether the files show a resolution. An edit to a conflicting file is no proof by itself, as people go on working while
 * the conflict waits. So the same commit must bring all the source's other changes, or the branch must have been deleted.
 */
async function isApplied(
  git: Git,
  output: MergedOutput,
  merger: FolderMerger,
  conflict: StoredConflict,
  image: string,
): Promise<boolean> {
  if (!output.head || !(await containsCommit(git, output.head, conflict.head))) return false;
  const raised = await merger.merge(conflict.head, image);
  const clean = cleanPaths(raised);
  const isBranchGone = !output.refs.has(conflictBranch(merger.folder.name));
  if (clean.length === 0 && !isBranchGone) return false;

  for (const commit of await git.list(["rev-list", "--first-parent", "--reverse", output.head, `^${conflict.head}`])) {
    const diffs = await diffTrees(git, [[await treeOf(git, `${commit}^`), await treeOf(git, commit)]]);
    const touched = new Set(diffs.flat().map(({ before, after }) => (before ?? after)?.name));
    const touchesConflict = raised.conflicts.some((path) => touched.has(path));
    if (!(clean.length === 0 ? touchesConflict : clean.some((path) => touched.has(path)))) continue;
    const again = await merger.merge(commit, image);
    if (cleanPaths(again).length === 0 && again.conflicts.every((path) => raised.conflicts.includes(path)))
      return touchesConflict || isBranchGone;
  }
  return false;
}

function cleanPaths({ changes, conflicts }: FolderMerge): string[] {
  return changes
    .flatMap(({ before, after }) => (before ?? after)?.name ?? [])
    .filter((path) => !conflicts.includes(path));
}
