import { mainline } from "../../lib/graph/mainline.js";
import { imageOf } from "../plan/draft.js";
import { planTimeline } from "../plan/plan-timeline.js";
import { planSideCommits } from "../plan/side-commits.js";
import type { Shape } from "./shape.js";

/** All mainlines on one timeline by date, with their merges and side branches kept. */
export const interleave: Shape = {
  rewritesCommits: true,
  needsWholeHistory: false,

  plan(draft) {
    const mergesBySource = planTimeline(draft, { mainlineOf: mainline, mergesImportedCommits: true });
    for (const source of draft.sources) {
      const merges = mergesBySource.get(source) ?? [];
      planSideCommits(
        draft,
        source,
        merges.flatMap(({ otherParents }) => otherParents),
      );
      for (const { image, otherParents } of merges)
        image.parents = image.parents.concat(otherParents.map((parent) => imageOf(draft, source, parent)));
    }
  },
};
