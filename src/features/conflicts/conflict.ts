import type { WrittenHistory } from "../../core/model/written.js";

/** What a run has instead of a written history if some sources conflict. */
export interface Conflicts extends Pick<WrittenHistory, "maps"> {
  readonly conflicts: readonly Conflict[];
}

/** A source whose new commits could not be merged with what people did to its folder. */
export interface Conflict {
  readonly repo: string;
  readonly dir: string;
  /** The source's tip, and the commit that has its files in the folder. */
  readonly commit: string;
  readonly tip: string;
  readonly files: readonly string[];
  /** An earlier conflict that people have resolved without a merge: its branch's tip, and this run's image of that. */
  readonly resolved: { readonly tip: string; readonly image: string } | undefined;
  /** The source's last imported commit, if people squashed the pull request that had it. */
  readonly squashed: string | undefined;
  /** The tip of an earlier conflict that is still open. */
  readonly openTip: string | undefined;
  /** The files that one side deleted, if a person's `git merge` has other merge bases and so may keep them. */
  readonly deleted: readonly string[];
  /** What a person's `git merge` needs to keep to the folder. */
  readonly mergeFlags: readonly string[];
  /** False if the conflict's branch has work of people's on it. */
  readonly canMoveBranch: boolean;
}
