import type { PlanDraft } from "../plan/draft.js";

/** All that differs between the values of the `history` key. Other code asks the shape, and never tests its name. */
export interface Shape {
  /**
   * Whether a source's commits are written anew, with their files in its folder. If not, they keep their hashes and
   * have their files at the root, and nothing in them can be filtered or repaired.
   */
  readonly rewritesCommits: boolean;
  /** Whether planning an update needs the commits that were imported before, as well as the new ones. */
  readonly needsWholeHistory: boolean;
  /** Gives each new commit of the sources its place, and moves the draft's head to the new tip of the default branch. */
  readonly plan: (draft: PlanDraft) => void;
}
