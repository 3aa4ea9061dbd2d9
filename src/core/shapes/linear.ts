import { ancestorsOf, Ancestry, type Graph } from "../../lib/graph/ancestry.js";
import { mustGet } from "../../lib/maps.js";
import type { SourceDraft } from "../plan/draft.js";
import { planTimeline, type TimelineMerge } from "../plan/plan-timeline.js";
import { planSideCommits } from "../plan/side-commits.js";
import type { Shape } from "./shape.js";

/** One timeline without merge commits. A merge becomes an ordinary commit, which absorbs the commits of its side. */
export const linear: Shape = {
  rewritesCommits: true,
  // Whether a merge could have been a fast-forward depends on commits that were imported long ago.
  needsWholeHistory: true,

  plan(draft) {
    const mergesBySource = planTimeline(draft, { mainlineOf: linearMainline, mergesImportedCommits: false });
    for (const source of draft.sources) {
      const keptForRefs = planSideCommits(draft, source);
      foldSides(source, mergesBySource.get(source) ?? []);
      for (const id of keptForRefs) source.folded.delete(id);
    }
  },
};

/**
 * The mainline, with the side commits of each merge that could have been a fast-forward put in line. Each commit is an
 * ancestor of the next, so that each is a state that the source went through.
 */
export function linearMainline(graph: Graph, tip: string, previousTip: string | undefined): string[] {
  const ancestry = new Ancestry(graph);
  const chain: string[] = [];
  /** Commits that the chain has yet to pass through, the nearest last. */
  const waypoints = previousTip === undefined ? [] : [previousTip];
  let id = tip;
  while (id !== previousTip) {
    chain.push(id);
    while (waypoints.at(-1) === id) waypoints.pop();
    const goal = waypoints.at(-1);
    const { parents } = mustGet(graph, id);
    const [first, ...others] =
      goal === undefined || parents.length < 2 ? parents : parents.filter((parent) => ancestry.reaches(parent, goal));
    if (first === undefined) break;
    id = first;
    for (const other of others) {
      if (other === id || !ancestry.reaches(other, id)) continue;
      waypoints.push(id);
      id = other;
    }
  }
  return chain.reverse();
}

/** Maps each commit that only a merge's side reaches to the image of that merge. */
function foldSides({ commits, images, folded, previous }: SourceDraft, merges: readonly TimelineMerge[]): void {
  const isAccountedFor = (id: string): boolean => {
    const image = images.get(id);
    return folded.has(id) || (image?.kind === "image" && image.onTimeline) || Boolean(previous?.has(id));
  };
  for (const { image, otherParents } of merges)
    for (const id of ancestorsOf(commits, otherParents, isAccountedFor)) folded.set(id, image);
}
