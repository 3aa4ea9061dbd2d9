import type { Config } from "../../core/config/config.js";

/** What the manual promises of a shape of history. The check keeps its own copy, so that a fault in a shape cannot hide. */
export interface ShapePromises {
  /** The sources' mainlines are interleaved on the default branch. */
  readonly hasTimeline: boolean;
  /** The timeline has no merges: their side commits are folded into them. */
  readonly foldsMerges: boolean;
  /** Every commit is its own image. */
  readonly keepsHashes: boolean;
}

export const SHAPE_PROMISES: Record<Config["history"], ShapePromises> = {
  interleave: { hasTimeline: true, foldsMerges: false, keepsHashes: false },
  linear: { hasTimeline: true, foldsMerges: true, keepsHashes: false },
  merge: { hasTimeline: false, foldsMerges: false, keepsHashes: false },
  subtree: { hasTimeline: false, foldsMerges: false, keepsHashes: true },
};
