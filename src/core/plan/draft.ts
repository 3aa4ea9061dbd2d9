// A plan while a shape is building it. Nothing outside the plan stage sees it in this changeable form.

import type { Commits } from "../../lib/git/format/commit.js";
import { mustGet } from "../../lib/maps.js";
import type { Folder } from "../folder.js";
import type { LeftOut, LeftOutImages } from "../left-out.js";
import {
  type ExistingCommit,
  existingCommit,
  type FolderStatus,
  type GeneratedMerge,
  type Image,
  mergeMessage,
  type NewCommit,
  type OutputCommit,
  type StandIn,
  type TakenFolder,
} from "./plan.js";

type Mutable<T> = { -readonly [Key in keyof T]: T[Key] };

export interface PlanDraft {
  readonly orderBy: "committer" | "author";
  readonly sources: readonly SourceDraft[];
  /** The ids of the timeline commits of earlier runs, by rank. */
  readonly previousTimeline: readonly string[];
  /** The ids of the exported commits, by their ranks, which lie between those. */
  readonly exported: ReadonlyMap<number, string>;
  readonly leftOut: LeftOutImages;
  readonly timeline: Image[];
  readonly commits: NewCommit[];
  /** The tip of the default branch so far. */
  head: OutputCommit | undefined;
}

export interface SourceDraft {
  readonly folder: Folder;
  readonly commits: Commits;
  /** The kept commit at the tip of the default branch; undefined if filters left none. */
  readonly tip: string | undefined;
  /** That tip in the source. */
  readonly sourceTip: string;
  /** The commits of its inlined submodules. */
  readonly inlined?: ReadonlySet<string>;
  /** The kept commits that its other moving refs lead to. */
  readonly refTips: readonly string[];
  /** Undefined for a source that no earlier run imported. */
  readonly previous: PreviousImages | undefined;
  /** What has happened to its folder in the output. */
  readonly status: FolderStatus;
  readonly images: Map<string, OutputCommit>;
  readonly folded: Map<string, Image>;
  readonly standIns: Map<string, StandIn>;
  syncedCommit: OutputCommit | undefined;
}

/** What earlier runs made of one source. */
export interface PreviousImages {
  /** The kept commit at the tip that they imported. */
  readonly tip: string | undefined;
  readonly imageOf: (id: string) => ExistingCommit | undefined;
  /** Whether they handled the commit, even if only to fold it. */
  readonly has: (id: string) => boolean;
  /** The last commit of the output that has the folder exactly as the source had it. */
  readonly lastSyncedCommit: string | undefined;
  /** That is an aligning commit, so the image of `tip` may have other files. */
  readonly isAligned: boolean;
  /** Whether the commit's image was made under other rules than today's. */
  readonly hasEarlierRules: (id: string) => boolean;
  /** The kept commits at which aligning commits have met conflicts since the last run, oldest first. */
  readonly alignedConflicts: readonly string[];
  readonly timelineRanks: () => number[];
}

export type MovedSource = SourceDraft & { readonly tip: string };

/** The sources whose default branch has commits that the output lacks. */
export function movedSources({ sources }: PlanDraft): MovedSource[] {
  return sources.filter(
    (source): source is MovedSource => source.tip !== undefined && source.tip !== source.previous?.tip,
  );
}

/** The moved sources whose new commits can go straight onto the default branch, as they go on from what their folders have. */
export function appendableSources(draft: PlanDraft): MovedSource[] {
  return movedSources(draft).filter(({ status }) => !status.diverged && !status.isRewritten);
}

/** The image that this run or an earlier one gives a commit. */
export function findImage(source: SourceDraft, id: string): OutputCommit | undefined {
  return source.images.get(id) ?? source.previous?.imageOf(id);
}

/**
 * The commit that new ones descend from for the sake of a source's commit, which must have been planned by now. That is its
 * image, unless a squash or a rebase has left the image out of the default branch.
 */
export function imageOf(draft: PlanDraft, source: SourceDraft, id: string): OutputCommit {
  const { folder, standIns } = source;
  const image = findImage(source, id);
  if (!image) throw new Error(`Commit ${id} of ${folder.name} was needed before it was planned.`);
  const leftOut = image.kind === "existing" && draft.leftOut.get(image.id);
  if (!leftOut) return image;
  if (!standIns.has(id)) {
    const commit = leftOut.isExact
      ? existingCommit(leftOut.landedIn, leftOut.rank)
      : addBridge(draft, { folder, from: image }, leftOut);
    standIns.set(id, { image: image.id, commit });
  }
  return mustGet(standIns, id).commit;
}

/** A bridge has the folder of a left-out image. It is a merge, so that a rebase drops it and does not apply it again. */
function addBridge(draft: PlanDraft, taken: TakenFolder, { roots, rank }: LeftOut): GeneratedMerge {
  const bridge: GeneratedMerge = {
    kind: "merge",
    index: draft.commits.length,
    parents: roots.map((id) => existingCommit(id)),
    base: timelineCommitAt(draft, rank),
    rank,
    takes: [taken],
    message: `Bridge squashed commits of ${taken.folder.name}\n\nThe default branch has their changes already.\n`,
  };
  draft.commits.push(bridge);
  return bridge;
}

export function timelineCommitAt(
  { previousTimeline, exported, timeline }: PlanDraft,
  rank: number,
): OutputCommit | undefined {
  const id = previousTimeline[rank] ?? exported.get(rank);
  return id === undefined ? timeline[rank - previousTimeline.length] : existingCommit(id, rank);
}

export function newestRank(commits: readonly OutputCommit[]): number {
  return commits.reduce((newest, { rank }) => Math.max(newest, rank), -1);
}

export function addImage(
  draft: PlanDraft,
  source: SourceDraft,
  id: string,
  { parents, base, rank, onTimeline, previousTree }: Omit<Image, "kind" | "index" | "folder" | "commit">,
): Mutable<Image> {
  const [index, { folder }, commit] = [draft.commits.length, source, mustGet(source.commits, id)];
  const image: Image = { kind: "image", index, folder, commit, parents, base, rank, onTimeline, previousTree };
  draft.commits.push(image);
  source.images.set(id, image);
  return image;
}

/** Adds a merge on top of `first`, if there is one. Its other parents are the commits that the folders come from. */
export function addMerge(
  draft: PlanDraft,
  first: OutputCommit | undefined,
  takes: readonly TakenFolder[],
  message = mergeMessage(takes.map(({ folder }) => folder)),
): Mutable<GeneratedMerge> {
  const all = [...(first ? [first] : []), ...takes.map(({ from }) => from)];
  const parents = [...new Map(all.map((parent) => [parent.kind === "existing" ? parent.id : parent, parent])).values()];
  const index = draft.commits.length;
  const merge: GeneratedMerge = { kind: "merge", index, parents, base: first, rank: -1, takes, message };
  draft.commits.push(merge);
  return merge;
}

/** A source's folder as of its commit `id`, for a merge of `from`. An image that earlier rules made has the wrong files. */
export function takeFolder({ folder, commits, previous }: SourceDraft, id: string, from: OutputCommit): TakenFolder {
  return {
    folder,
    from,
    aligned: from.kind === "existing" && previous?.hasEarlierRules(id) ? mustGet(commits, id) : undefined,
  };
}

/** Brings the folders of some sources onto the default branch with one merge. `from` gives the commit that has each. */
export function mergeIntoHead(
  draft: PlanDraft,
  sources: readonly MovedSource[],
  from: (source: MovedSource) => OutputCommit,
): void {
  if (sources.length === 0) return;
  const takes = sources.map((source) => takeFolder(source, source.tip, from(source)));
  draft.head = addMerge(draft, draft.head, takes);
  for (const source of sources) source.syncedCommit = draft.head;
}
