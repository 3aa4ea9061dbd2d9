import type { CommitRole } from "../../state/state.js";
import { existingCommit, type OutputCommit, nodeOf, type Plan } from "../../model/plan.js";
import type { IdOf } from "./import-commits.js";
import type { Planned } from "../plan/plan-history.js";

export interface Counts {
  commits: number;
  pruned: number;
  folded: number;
}

/** Adds what became of a source's commits in this run to its map. */
export function recordCommits(plan: Plan, source: Planned, idOf: IdOf, run: number): Counts {
  const { map, pruned } = source.prepared;
  const { images, folded } = plan.outcomes.get(source)!;
  const record = (id: string, node: OutputCommit | undefined, role: CommitRole): void =>
    void map.set(id, { to: node && idOf(node), role, rank: node?.rank ?? -1, run, earlier: map.get(id) });

  // In linear history, what stands in for a pruned commit may itself be folded.
  const standIn = (id: string): OutputCommit | undefined => {
    const entry = map.get(id);
    return nodeOf(plan, source, id) ?? folded.get(id) ?? (entry?.to ? existingCommit(entry.to, entry.rank) : undefined);
  };
  const newlyPruned = [...pruned].map(([id, kept]) => ({ id, node: kept === undefined ? undefined : standIn(kept) }));
  const changed = newlyPruned.filter(
    ({ id, node }) => !map.has(id) || (node !== undefined && map.get(id)!.to !== idOf(node)),
  );
  for (const [id, node] of images) record(id, node, node.kind === "image" && node.onTimeline ? "line" : "side");
  for (const [id, image] of folded) record(id, image, "folded");
  for (const { id, node } of changed) record(id, node, "pruned");
  return { commits: images.size, pruned: changed.length, folded: folded.size };
}
