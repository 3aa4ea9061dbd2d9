// A plan lists the output's new commits. Each has the tree of its `base`, with some folders replaced.
// docs/history.md defines mainline, timeline and image.

import type { SourceCommit } from "../../lib/git/format/commit.js";
import type { Folder } from "../folder.js";
import type { WithWarnings } from "../warning.js";

export interface Plan extends WithWarnings {
  /** Parents first. */
  readonly commits: readonly NewCommit[];
  /** The new tip of the default branch, before any three-way merge. */
  readonly head: OutputCommit;
  /** The new commits of the timeline, oldest first. */
  readonly timeline: readonly Image[];
  /** By the source's name. */
  readonly sources: ReadonlyMap<string, SourcePlan>;
  /** The new tip of each shared branch that moves. */
  readonly sharedBranches: ReadonlyMap<string, OutputCommit>;
}

/** What becomes of one source's commits in this run. */
export interface SourcePlan {
  /** By the id of the source's commit. */
  readonly images: ReadonlyMap<string, OutputCommit>;
  /** For each commit that gets no image of its own, the image that absorbs it. */
  readonly folded: ReadonlyMap<string, Image>;
  /** By the id of the source's commit, what this run uses in place of an image that was left out. */
  readonly standIns: ReadonlyMap<string, StandIn>;
  /** The commit that has the source's folder as of its new tip; undefined if its default branch did not move. */
  readonly syncedCommit: OutputCommit | undefined;
  /** People have changed the folder, so `syncedCommit` is not on the default branch until it is merged. */
  readonly diverged: boolean;
}

export interface StandIn {
  readonly image: string;
  readonly commit: OutputCommit;
}

export type OutputCommit = ExistingCommit | NewCommit;
export type NewCommit = Image | GeneratedMerge;

interface Ranked {
  /** The position on the timeline of the newest timeline commit among this one and its ancestors; -1 if there is none. */
  readonly rank: number;
}

/** A commit that is in the output before the import starts. */
export interface ExistingCommit extends Ranked {
  readonly kind: "existing";
  readonly id: string;
}

interface PlannedCommit extends Ranked {
  /** Its position in `Plan.commits`. */
  readonly index: number;
  readonly parents: readonly OutputCommit[];
  /** The commit that supplies the folders which this one does not replace. */
  readonly base: OutputCommit | undefined;
}

/** The commit that stands for a source's commit in the output. */
export interface Image extends PlannedCommit {
  readonly kind: "image";
  readonly folder: Folder;
  readonly commit: SourceCommit;
  readonly onTimeline: boolean;
  /** The tree of its own folder in its first parent, if that is known and the parent's other folders are those of `base`. */
  readonly previousTree: string | undefined;
}

/** A commit that merge-repos adds, to bring folders from other lines of history into one tree. */
export interface GeneratedMerge extends PlannedCommit {
  readonly kind: "merge";
  readonly takes: readonly TakenFolder[];
  readonly message: string;
}

/** A folder to replace, and the commit that has its new state. */
export interface TakenFolder {
  readonly folder: Folder;
  readonly from: OutputCommit;
  /** The source's commit that has that state, where `from` may not. It has no tree if the filters leave nothing of it. */
  readonly aligned?: { readonly id: string; readonly tree?: string };
}

export function existingCommit(id: string, rank = -1): ExistingCommit {
  return { kind: "existing", id, rank };
}

/** The message of a generated merge. `what` goes before the sources' names, as in `develop of `. */
export function mergeMessage(folders: readonly Pick<Folder, "name">[], what = ""): string {
  const names = folders.map(({ name }) => name);
  if (names.length <= 4) return `Merge ${what}${names.join(", ")}\n`;
  return `Merge ${what}${names.length} repositories\n\n${names.join("\n")}\n`;
}

/** What has happened in the output to one source's folder and commits since the last run. */
export interface FolderStatus {
  /** People have changed the folder, so the source's new commits must come in through a three-way merge. */
  readonly diverged: boolean;
  /** Images that the state names but no ref reaches, because people deleted or rewrote their branch. */
  readonly lostImages: ReadonlySet<string>;
  /** Its default branch no longer has the imported tip. */
  readonly isRewritten?: boolean;
  /** From this run on, its rules make something else of the same commits; and whether that changes the folder. */
  readonly newRules?: { readonly changeFolder: boolean };
  /** Its new commits include some that it once had, and dropped in a rewrite. */
  readonly regainsCommits?: boolean;
  /** For a diverged folder: its last aligning commit on the default branch, unless the commit that last placed the folder descends from it. */
  readonly lastAlignment?: string;
  /** The tip of a conflict that people have merged, and whose commit the source has dropped since. */
  readonly mergedConflict?: string;
  /** For a new source: the commit of the output in which its folder is a copy of one of its commits. */
  readonly copy?: string;
}
