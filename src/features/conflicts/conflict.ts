import type { MergedOutput } from "../../core/model/output.js";
import type { WrittenHistory } from "../../core/model/written.js";

/** What a run has instead of a written history if some sources conflict. */
export interface Conflicts extends Pick<WrittenHistory, "maps"> {
  readonly conflicts: readonly Conflict[];
}

/** What it has if it has recorded a resolution, and must start again from that state. */
export interface Restart {
  readonly restartFrom: MergedOutput;
}

/** A source whose new commits could not be merged with what people did to its folder. */
export interface Conflict {
  readonly repo: string;
  readonly dir: string;
  /** The source's tip, the commit that has its files in the folder, and that with a marker on top. */
  readonly commit: string;
  readonly image: string;
  readonly tip: string;
  /** Whether `image` is an aligning commit. */
  readonly isAligned: boolean;
  readonly files: readonly string[];
  /** This run's image of the commit up to which people have resolved an earlier conflict without a merge. */
  readonly resolved: string | undefined;
  /** The commit that has the source's folder as it was last imported, if a squash has kept that off the default branch. */
  readonly squashed: string | undefined;
  /** The files that a merge gets wrong if git does not know of that commit. */
  readonly atRisk: readonly string[];
  /** The tip of an earlier conflict that is still open. */
  readonly openTip: string | undefined;
  /** Where commits keep their hashes: the files that a rebase of its branch has put at the root. */
  readonly strays: readonly string[];
  /** The files that one side deleted, if a person's `git merge` has other merge bases and so may keep them. */
  readonly deleted: readonly string[];
  /** What a person's `git merge` needs to keep to the folder. */
  readonly mergeFlags: readonly string[];
  /** False if the conflict's branch has work of people's on it. */
  readonly canMoveBranch: boolean;
  /** False if that branch therefore lacks `image`. */
  readonly isOnBranch: boolean;
}
