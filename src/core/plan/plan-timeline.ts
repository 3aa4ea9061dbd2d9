import { append } from "../../lib/collections.js";
import type { Graph } from "../../lib/graph/ancestry.js";
import { mustGet } from "../../lib/maps.js";
import { secondsOf } from "../../lib/stream/identity.js";
import {
  addImage,
  addMerge,
  appendableSources,
  imageOf,
  mergeIntoHead,
  type MovedSource,
  type PlanDraft,
  type SourceDraft,
  takeFolder,
} from "./draft.js";
import type { OutputCommit } from "./plan.js";
import { median, trustedDates } from "./trusted-dates.js";

export interface TimelineRules {
  /** The commits of a source that go on the timeline, oldest first. */
  readonly mainlineOf: (graph: Graph, tip: string, previousTip: string | undefined) => string[];
  /**
   * After a fast-forward, a mainline starts with commits that an earlier run imported as an open branch. If this is
   * true they keep those images, and one merge brings them in. Otherwise they get new images on the timeline.
   */
  readonly mergesImportedCommits: boolean;
}

/** A timeline image of a merge commit. So far its only parent is the timeline commit before it. */
export interface TimelineMerge {
  readonly image: ReturnType<typeof addImage>;
  /** The source commit's parents, less the one that the previous timeline commit stands for. */
  readonly otherParents: readonly string[];
}

/** One commit of a mainline. */
interface Step {
  readonly source: MovedSource;
  readonly id: string;
  readonly previousId: string | undefined;
  readonly date: number;
  /** It keeps the image that it has, and is brought in by a merge. */
  readonly isImported: boolean;
}

/**
 * Puts the sources' new mainline commits on the timeline by date. Sources that the output already has go on from its
 * tip. New sources get a line of their own, which one merge then brings in. Returns the merges among those commits.
 */
export function planTimeline(draft: PlanDraft, rules: TimelineRules): ReadonlyMap<SourceDraft, TimelineMerge[]> {
  const merges = new Map<SourceDraft, TimelineMerge[]>();
  const sources = appendableSources(draft);
  const [continued, added] = [sources.filter(({ previous }) => previous), sources.filter(({ previous }) => !previous)];
  draft.head = addLine(draft, orderByDate(draft, continued, rules), draft.head, merges);
  const end = addLine(draft, orderByDate(draft, added, rules), undefined, merges);
  if (end && draft.head) mergeIntoHead(draft, added, () => end);
  else draft.head ??= end;
  return merges;
}

/** The commits of all the mainlines by date, with each mainline in its own order. */
function orderByDate({ orderBy }: PlanDraft, sources: readonly MovedSource[], rules: TimelineRules): Step[] {
  const mainlines = sources.map((source) => {
    const chain = rules.mainlineOf(source.commits, source.tip, source.previous?.tip);
    // A first commit that has a submodule gets that as its first parent.
    const ids = chain.slice(
      Math.max(
        0,
        chain.findIndex((id) => !source.inlined?.has(id)),
      ),
    );
    return { source, ids, dates: ids.map((id) => secondsOf(mustGet(source.commits, id)[orderBy])) };
  });
  const typicalDate = median(mainlines.flatMap(({ dates }) => dates));

  const steps = mainlines.flatMap(({ source, ids, dates }) => {
    const imported = rules.mergesImportedCommits ? ids.findLastIndex((id) => source.previous?.imageOf(id)) + 1 : 0;
    const trusted = trustedDates(dates.slice(imported), typicalDate);
    return ids.flatMap((id, index): Step | [] => {
      // Merging the last imported commit brings in those before it. It takes the date of the first new commit.
      if (index < imported - 1) return [];
      const date = trusted[Math.max(0, index - imported)] ?? dates[index]!;
      return { source, id, previousId: ids[index - 1] ?? source.previous?.tip, date, isImported: index < imported };
    });
  });
  // The sort is stable, so ties go by the order of the sources.
  return steps.sort((a, b) => a.date - b.date);
}

/** Adds a commit for each step, each on top of the one before. Returns the last. */
function addLine(
  draft: PlanDraft,
  steps: readonly Step[],
  start: OutputCommit | undefined,
  merges: Map<SourceDraft, TimelineMerge[]>,
): OutputCommit | undefined {
  let end = start;
  for (const { source, id, previousId, isImported } of steps) {
    if (isImported) {
      end = source.syncedCommit = addMerge(draft, end, [takeFolder(source, id, imageOf(draft, source, id))]);
      continue;
    }
    const image = addImage(draft, source, id, {
      parents: end ? [end] : [],
      base: end,
      rank: draft.previousTimeline.length + draft.timeline.length,
      onTimeline: true,
      previousTree: source.syncedCommit?.kind === "image" ? source.syncedCommit.commit.tree : undefined,
    });
    const replaced = previousId === undefined ? -1 : image.commit.parents.indexOf(previousId);
    const otherParents = image.commit.parents.filter((_, index) => index !== replaced);
    if (otherParents.length > 0) append(merges, source, { image, otherParents });
    draft.timeline.push(image);
    end = source.syncedCommit = image;
  }
  return end;
}
