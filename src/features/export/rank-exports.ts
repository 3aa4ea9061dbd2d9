import type { StateIndex } from "../../core/state/state-index.js";
import type { Graph } from "../../lib/graph/ancestry.js";

const STEPS = 1e6;
const SIBLINGS = 1e3;

/**
 * Gives each of people's commits a rank, so that an image on top of it takes the other folders from it. The whole part is
 * the rank of its newest ancestor on the timeline. The fraction counts the commits since that, and so grows along any
 * line of history, in whatever order the runs hear of its commits.
 */
export function rankExports(graph: Graph, stored: StateIndex, commits: readonly string[]): Map<string, number> {
  const ranks = new Map(stored.exported.map(({ entry }) => [entry.to, entry.rank]));
  const used = new Set(ranks.values());
  const timeline = new Map(stored.timeline().flatMap(({ to }, rank) => [[to, rank] as const]));
  const wanted = new Set(commits);
  const positions = new Map<string, { rank: number; since: number }>();
  for (const [id, { parents }] of graph) {
    let position = { rank: timeline.get(id) ?? -1, since: 1 };
    for (const { rank, since } of timeline.has(id) ? [] : parents.flatMap((parent) => positions.get(parent) ?? []))
      if (rank > position.rank || (rank === position.rank && since >= position.since))
        position = { rank, since: since + 1 };
    positions.set(id, position);
    for (let sibling = 0; wanted.has(id) && !ranks.has(id); sibling++) {
      const rank = Number(
        (position.rank + (Math.min(position.since, STEPS / 2) + sibling / SIBLINGS) / STEPS).toFixed(9),
      );
      if (!used.has(rank)) used.add(ranks.set(id, rank).get(id)!);
    }
  }
  return ranks;
}
