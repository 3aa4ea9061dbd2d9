import type { Folder } from "../../core/folder.js";
import type { MergedOutput } from "../../core/model/output.js";
import type { Run } from "../../core/model/run.js";
import { refuse } from "../../core/refusal.js";
import { conflictBranch } from "../../core/state/claimed-refs.js";
import type { CommitMap } from "../../core/state/commit-maps.js";
import { squashedTips, type StoredConflict } from "../../core/state/state.js";
import { containsCommit } from "../../lib/git/history/contains.js";
import type { Git } from "../../lib/git/run/git.js";
import { shortRef } from "../../lib/text/ref-name.js";
import { isApplied } from "./applied-changes.js";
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
  const conflicts = openConflicts(output, merger.folder, map);
  const showsInFiles = async (conflict: StoredConflict, image: string): Promise<boolean> => {
    if (!output.head || conflict.dir !== merger.folder.dir) return false;
    const before = conflicts[conflicts.indexOf(conflict) - 1];
    const earlierImage = before && map.get(before.commit)?.to;
    const earlier =
      before && earlierImage
        ? {
            image: earlierImage,
            wasResolved: before.resolved || (await containsCommit(git, conflict.head, before.tip)),
          }
        : undefined;
    const isBranchGone = !output.refs.has(conflictBranch(name));
    return isApplied(git, merger, { image, since: conflict.head, head: output.head, earlier, isBranchGone });
  };
  for (const conflict of conflicts.toReversed()) {
    const image = map.get(conflict.commit)?.to;
    if (await containsCommit(git, output.head, conflict.tip)) {
      const isConfigChanged = conflict.dir !== merger.folder.dir || withNewRules.has(name);
      if (!shape.rewritesCommits || image === conflict.tip || !isConfigChanged) return undefined;
      refuse(
        `someone merged ${shortRef(conflictBranch(name))}, and the config has changed since in a way that alters those commits, so they would be imported twice. Undo that change, and any move of the folder; update; then make the change again.`,
      );
    }
    if (!image) continue;
    const isResolved =
      conflict.resolved ||
      (await isSquashedOrCopied(git, output, conflict, image)) ||
      (await showsInFiles(conflict, image));
    if (isResolved) return { conflict, image };
  }
  return undefined;
}

/** The conflicts that have stopped updates since the last run. Without a record, the branch tells of the last. */
export function openConflicts(
  { stored, refs }: MergedOutput,
  { name, dir }: Folder,
  map: CommitMap,
): readonly StoredConflict[] {
  const recorded = stored.source(name)?.conflicts ?? [];
  const tip = refs.get(conflictBranch(name));
  if (recorded.length > 0 || !tip) return recorded;
  const [commit] = [...map].find(([, { to, role }]) => to === tip && role === "side") ?? [];
  return commit ? [{ commit, tip, head: stored.lastRun.tip, dir, files: [] }] : [];
}

/** `git merge --squash` names the commits in its message. A rebase keeps the author, date and subject of each. */
async function isSquashedOrCopied(
  git: Git,
  { head, stored }: MergedOutput,
  { tip }: StoredConflict,
  image: string,
): Promise<boolean> {
  const lastTip = stored.lastRun.tip;
  const log = (of: string, ...flags: string[]): Promise<string[]> =>
    git.list(["log", "--format=%at %ae %s", ...flags, of, `^${lastTip}`]);
  if (!head) return false;
  if ((await log(head, "--extended-regexp", `--grep=^ *commit ${tip}$`)).length > 0) return true;
  const merged = [head, ...squashedTips(stored.state)].map((id) => `^${id}`);
  const [waiting, made] = [await log(image, "--no-merges", ...merged), new Set(await log(head))];
  return waiting.length > 0 && waiting.every((commit) => made.has(commit));
}
