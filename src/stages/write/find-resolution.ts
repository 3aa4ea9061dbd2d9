import { changedPaths } from "../../git/diff-trees.js";
import type { Git } from "../../git/git.js";
import { containsCommit } from "../../git/refs.js";
import type { Folder } from "../../model/folder.js";
import type { MergedOutput } from "../../model/output.js";
import type { Run } from "../../model/run.js";
import { refuse } from "../../output/refusal.js";
import { conflictBranch } from "../../state/claimed-refs.js";
import { type CommitMap, lastRunOf, type StoredConflict } from "../../state/state.js";
import { shortRef } from "../../text/ref-name.js";
import { findRemainder, type Remainder } from "./conflict-hunks.js";
import type { FolderMerger } from "./folder-merger.js";

/** A conflict that people resolved by a squash or a rebase, which leaves its commits off the default branch. */
export interface Resolution {
  readonly conflict: StoredConflict;
  /** The image of the source's commit up to which they resolved it. */
  readonly image: string;
}

/** The last of a source's open conflicts that people have resolved without a merge, if there is one. */
export async function findResolution(
  { staging: { git }, shape, withNewRules }: Run,
  output: MergedOutput,
  merger: FolderMerger,
  map: CommitMap,
): Promise<Resolution | undefined> {
  const { name } = merger.folder;
  for (const conflict of openConflicts(output, merger.folder, map).toReversed()) {
    const image = map.get(conflict.commit)?.to;
    if (await containsCommit(git, output.head, conflict.tip)) {
      const isConfigChanged = conflict.dir !== merger.folder.dir || withNewRules.has(name);
      if (!shape.rewritesCommits || image === conflict.tip || !isConfigChanged) return undefined;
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

/** The conflicts that have stopped updates since the last run. A state of format 1 has none, but the branch tells of the last. */
export function openConflicts(
  { stored: { state }, refs }: MergedOutput,
  { name, dir }: Folder,
  map: CommitMap,
): readonly StoredConflict[] {
  const recorded = state.sources.find((source) => source.name === name)?.conflicts ?? [];
  const tip = refs.get(conflictBranch(name));
  if (recorded.length > 0 || !tip) return recorded;
  const [commit] = [...map].find(([, { to, role }]) => to === tip && role === "side") ?? [];
  return commit ? [{ commit, tip, head: lastRunOf(state).tip, dir, files: [] }] : [];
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
 * the conflict waits. So one commit must bring all the source's other changes, and if there are none, the disputed lines
 * must have changed and the branch must have been deleted.
 */
async function isApplied(
  git: Git,
  output: MergedOutput,
  merger: FolderMerger,
  conflict: StoredConflict,
  image: string,
): Promise<boolean> {
  if (!output.head || !(await containsCommit(git, output.head, conflict.head))) return false;
  const remainderAt = async (commit: string): Promise<Remainder> =>
    findRemainder(git, commit, await merger.merge(commit, image));
  const raised = await remainderAt(conflict.head);
  const isBranchGone = !output.refs.has(conflictBranch(merger.folder.name));
  const hasCleanPart = raised.clean.length > 0;
  if (!hasCleanPart && !isBranchGone) return false;

  const watched = hasCleanPart ? raised.clean : [...raised.disputed.keys()];
  for (const commit of await git.list([
    "rev-list",
    "--first-parent",
    "--min-parents=1",
    "--reverse",
    output.head,
    `^${conflict.head}`,
  ])) {
    if (!(await changedPaths(git, `${commit}^`, commit)).some((path) => watched.includes(path))) continue;
    const left = await remainderAt(commit);
    if (left.clean.length > 0 || [...left.disputed.keys()].some((path) => !raised.disputed.has(path))) continue;
    if ([...raised.disputed].some(([path, lines]) => left.disputed.get(path) !== lines)) return true;
    if (!hasCleanPart) continue;
    // People kept their side. If several commits wait, they may also have picked only those that do not conflict.
    return (
      isBranchGone ||
      (await git.list(["rev-list", "--no-merges", "--max-count=2", image, `^${conflict.head}`])).length === 1
    );
  }
  return false;
}
