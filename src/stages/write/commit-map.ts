import type { Pruned } from "../../core/model/filtered.js";
import type { WrittenSource } from "../../core/model/written.js";
import { existingCommit, type OutputCommit, type SourcePlan } from "../../core/plan/plan.js";
import type { CommitMap, CommitRole } from "../../core/state/commit-maps.js";
import type { IdOf } from "./commit-ids.js";

/** A source's commit map, with what became of its commits in the run numbered `run` added. */
export function extendCommitMap(
  previous: CommitMap | undefined,
  { images, folded }: SourcePlan,
  pruned: Pruned,
  idOf: IdOf,
  run: number,
): { map: CommitMap; counts: WrittenSource["counts"] } {
  const map = new Map(previous);
  const record = (id: string, commit: OutputCommit | undefined, role: CommitRole): void =>
    void map.set(id, { to: commit && idOf(commit), role, rank: commit?.rank ?? -1, run, earlier: previous?.get(id) });
  // In linear history, the commit that stands in for a pruned one may itself be folded.
  const outputCommitOf = (id: string): OutputCommit | undefined => {
    const entry = previous?.get(id);
    return images.get(id) ?? folded.get(id) ?? (entry?.to ? existingCommit(entry.to, entry.rank) : undefined);
  };

  for (const [id, image] of images) record(id, image, image.kind === "image" && image.onTimeline ? "line" : "side");
  for (const [id, image] of folded) record(id, image, "folded");
  let newlyPruned = 0;
  for (const [id, kept] of pruned) {
    const standIn = kept === undefined ? undefined : outputCommitOf(kept);
    const entry = previous?.get(id);
    if (entry && (!standIn || entry.to === idOf(standIn))) continue;
    record(id, standIn, "pruned");
    newlyPruned++;
  }
  return { map, counts: { commits: images.size, pruned: newlyPruned, folded: folded.size } };
}
