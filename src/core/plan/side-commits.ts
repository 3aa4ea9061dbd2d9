import { ancestorsOf } from "../../lib/graph/ancestry.js";
import {
  addImage,
  findImage,
  imageOf,
  newestRank,
  type PlanDraft,
  type SourceDraft,
  timelineCommitAt,
} from "./draft.js";

/**
 * Gives an image off the timeline to each commit that has none yet and that the source's refs, or `moreTips`, reach.
 * Returns the ids of those commits.
 */
export function planSideCommits(draft: PlanDraft, source: SourceDraft, moreTips: readonly string[] = []): Set<string> {
  const tips = [...source.refTips, ...(source.tip ? [source.tip] : []), ...moreTips];
  const needed = ancestorsOf(source.commits, tips, (id) => findImage(source, id) !== undefined);
  for (const commit of source.commits.values()) {
    if (!needed.has(commit.id)) continue;
    const parents = commit.parents.map((parent) => imageOf(draft, source, parent));
    // The other folders come from the newest timeline commit among its ancestors. Taking them from the first parent
    // would make a branch that has merged its mainline back in undo other sources' work when it is merged.
    const rank = newestRank(parents);
    const [first] = parents;
    const previousTree = first?.kind === "image" && first.rank === rank ? first.commit.tree : undefined;
    addImage(draft, source, commit.id, {
      parents,
      base: timelineCommitAt(draft, rank),
      rank,
      onTimeline: false,
      previousTree,
    });
  }
  return needed;
}
