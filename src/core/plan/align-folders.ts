// Usually a source's images lead from what its folder has to what it should have. After a rewrite, under new rules, or
// from a copy, they do not. An aligning commit then makes that step: its first parent has the folder as it was last
// imported, and it has the files of the source's commit. So any three-way merge of it, people's too, has the right base.

import { mustGet } from "../../lib/maps.js";
import { addMerge, findImage, imageOf, type PlanDraft, type SourceDraft } from "./draft.js";
import { existingCommit, type OutputCommit, type TakenFolder } from "./plan.js";

export const RULES_SUBJECT = "Apply the new filter rules of ";
export const REWRITE_SUBJECT = "Follow the rewritten history of ";

/** Brings the folders that nobody has changed in line with their new rules, ahead of any new commits. */
export function applyNewRules(draft: PlanDraft): void {
  for (const source of draft.sources)
    if (!source.status.diverged) {
      source.syncedCommit = addRulesCommit(draft, source, draft.head);
      draft.head = source.syncedCommit ?? draft.head;
    }
}

/** Whether a source's new tip needs an aligning commit, because a merge of its image would have the wrong base. */
export function mustAlign({ status, previous, tip }: SourceDraft): boolean {
  if (status.isRewritten || !status.diverged) return Boolean(status.isRewritten);
  if (!previous) return true;
  const hasEarlierRules = [previous.tip, tip].some((id) => id && previous.hasEarlierRules(id));
  return hasEarlierRules || previous.alignedConflicts.length > 0 || Boolean(status.regainsCommits);
}

/** Adds the aligning commits for the sources that need them, once their commits have images. */
export function alignFolders(draft: PlanDraft): void {
  for (const source of draft.sources.filter(mustAlign)) {
    const { folder, commits, tip, previous, status } = source;
    // People may have merged the commit that met a conflict, so each of those is made again.
    const steps = new Set([...(previous?.alignedConflicts ?? []), tip]);
    const due: NonNullable<TakenFolder["aligned"]>[] = [...steps].flatMap(
      (id) => (id && (id !== previous?.tip || status.mergedConflict) && findImage(source, id) && commits.get(id)) || [],
    );
    if (!tip && status.isRewritten && previous?.lastSyncedCommit) due.push({ id: source.sourceTip });
    if (due.length === 0 && !status.newRules?.changeFolder) continue;

    let end = status.diverged ? lastImported(draft, source) : draft.head;
    if (status.diverged) end = source.syncedCommit = addRulesCommit(draft, source, end) ?? end;
    for (const [index, aligned] of due.entries()) {
      const message = status.isRewritten ? `${REWRITE_SUBJECT}${folder.name}\n` : undefined;
      const taken = { folder, from: aligned.tree ? imageOf(draft, source, aligned.id) : end!, aligned };
      // Git takes a dropped commit's image for merged, unless the merge base also has the commit that undid it.
      const undoing = index === 0 && status.lastAlignment;
      const merge = addMerge(draft, undoing ? existingCommit(undoing) : end, [taken], message);
      if (undoing && end && end !== taken.from) merge.parents = [...merge.parents, end];
      end = source.syncedCommit = merge;
    }
    if (!status.diverged) draft.head = end;
  }
}

function addRulesCommit(
  draft: PlanDraft,
  { folder, commits, previous, status }: SourceDraft,
  base: OutputCommit | undefined,
): OutputCommit | undefined {
  if (!status.newRules?.changeFolder || !previous?.tip || !base) return undefined;
  const taken = { folder, from: base, aligned: mustGet(commits, previous.tip) };
  return addMerge(draft, base, [taken], `${RULES_SUBJECT}${folder.name}\n`);
}

/** The commit that has the folder as it was last imported. Where a squash has left that out, its stand-in is as good. */
function lastImported(draft: PlanDraft, source: SourceDraft): OutputCommit | undefined {
  const { previous, status } = source;
  if (status.mergedConflict) return existingCommit(status.mergedConflict);
  const image = previous?.tip && !previous.isAligned ? previous.imageOf(previous.tip) : undefined;
  if (previous?.tip && image && draft.leftOut.has(image.id)) return imageOf(draft, source, previous.tip);
  const id = previous?.lastSyncedCommit ?? status.copy;
  return id === undefined ? undefined : existingCommit(id);
}
