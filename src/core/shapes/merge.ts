import { appendableSources, imageOf, mergeIntoHead } from "../plan/draft.js";
import { planSideCommits } from "../plan/side-commits.js";
import type { Shape } from "./shape.js";

/** Each source's history stays apart, moved into its folder, and one merge joins their tips. */
export const merge: Shape = {
  rewritesCommits: true,
  needsWholeHistory: false,

  plan(draft) {
    for (const source of draft.sources) planSideCommits(draft, source);
    const sources = appendableSources(draft);
    const [first, second] = sources;
    if (first && !second && !draft.head) draft.head = imageOf(draft, first, first.tip);
    else mergeIntoHead(draft, sources, (source) => imageOf(draft, source, source.tip));
  },
};
