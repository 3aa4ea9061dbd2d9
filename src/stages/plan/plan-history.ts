import type { Config } from "../../core/config/config.js";
import type { LeftOut } from "../../core/left-out.js";
import { type FilteredHistory, keptCommit, type Pruned } from "../../core/model/filtered.js";
import type { OpenedOutput, RefStatus } from "../../core/model/output.js";
import { alignFolders, applyNewRules } from "../../core/plan/align-folders.js";
import {
  findImage,
  imageOf,
  movedSources,
  type PlanDraft,
  type PreviousImages,
  type SourceDraft,
} from "../../core/plan/draft.js";
import { existingCommit, type FolderStatus, type Plan, type SourcePlan } from "../../core/plan/plan.js";
import { shapeOf } from "../../core/shapes/index.js";
import { earlierSettings } from "../../core/state/accepted.js";
import type { Shape } from "../../core/shapes/shape.js";
import { isExported, type MapEntry } from "../../core/state/commit-maps.js";
import type { StateIndex } from "../../core/state/state-index.js";
import { imageOfConflict, importedTipOf, type StoredSource } from "../../core/state/state.js";
import { warning } from "../../core/warning.js";
import { MergeReposError } from "../../lib/errors.js";
import { HEADS } from "../../lib/git/refs/refs.js";
import { planSharedBranches } from "./shared-branches.js";

type History = Pick<
  FilteredHistory,
  "name" | "dir" | "commits" | "pruned" | "tip" | "movedRefs" | "unmovedRefs" | "inlined"
>;

const NO_COMMITS =
  'The filters leave no commit on any default branch. Check the paths in the config; "merge-repos analyze" lists what the sources have.';

/**
 * Works out every new commit of the output: its parents, and where its folders come from. It reads nothing from git.
 * `statuses` has an entry for each source whose folder the output has.
 */
export function planHistory(
  { history, orderBy }: Pick<Config, "history" | "orderBy">,
  histories: readonly History[],
  output?: Pick<OpenedOutput, "head" | "stored">,
  statuses: ReadonlyMap<string, FolderStatus> = new Map(),
  refStatus: Pick<RefStatus, "unreachable" | "outdated"> = { unreachable: new Set() },
): Plan {
  const stored = output?.stored;
  const shape = shapeOf(history);
  const leftOut = stored?.leftOut ?? new Map<string, LeftOut>();
  const { unreachable, outdated = new Set() } = refStatus;

  const members = histories.map((filtered) => {
    const { name, pruned } = filtered;
    const record = stored?.source(name);
    const status = statuses.get(name) ?? { diverged: false, lostImages: new Set<string>() };
    const previous = stored && record && previousImages(record, stored, pruned, { ...status, outdated }, shape);
    return { history: filtered, source: startSource(filtered, previous, status) };
  });
  const draft: PlanDraft = {
    orderBy,
    sources: members.map(({ source }) => source),
    previousTimeline: stored?.timeline().map(({ to }) => to) ?? [],
    exported: new Map(stored?.exported.map(({ entry }) => [entry.rank, entry.to])),
    leftOut,
    timeline: [],
    commits: [],
    head: output?.head === undefined ? undefined : existingCommit(output.head),
  };

  applyNewRules(draft);
  shape.plan(draft);
  alignFolders(draft);
  if (!draft.head) throw new MergeReposError("filter", NO_COMMITS);
  for (const source of movedSources(draft)) source.syncedCommit ??= imageOf(draft, source, source.tip);
  const shared = planSharedBranches(draft, members, stored?.state, shape, new Set([...unreachable, ...outdated]));
  // A branch that is at a left-out commit goes to what stands in for that.
  for (const { source, history } of leftOut.size > 0 ? members : [])
    for (const { move, commit } of history.movedRefs) {
      const kept = commit && move.to.startsWith(HEADS) && keptCommit(history.pruned, commit);
      if (kept && findImage(source, kept)) imageOf(draft, source, kept);
    }

  const emptied = draft.sources.filter(({ tip }) => tip === undefined);
  return {
    commits: draft.commits,
    head: draft.head,
    timeline: draft.timeline,
    sources: new Map(draft.sources.map((source) => [source.folder.name, finishSource(source)])),
    sharedBranches: shared.tips,
    warnings: [
      ...shared.warnings,
      ...emptied.map(({ folder }) => warning("empty", "Its filters leave nothing of its default branch.", folder.name)),
    ],
  };
}

function startSource(
  { name, dir, commits, pruned, tip, movedRefs, inlined }: History,
  previous: PreviousImages | undefined,
  status: FolderStatus,
): SourceDraft {
  return {
    folder: { name, dir },
    commits,
    tip: keptCommit(pruned, tip),
    sourceTip: tip,
    inlined,
    refTips: movedRefs.flatMap(({ commit }) => (commit && keptCommit(pruned, commit)) ?? []),
    previous,
    status,
    images: new Map(),
    folded: new Map(),
    standIns: new Map(),
    syncedCommit: undefined,
  };
}

function finishSource({ images, folded, standIns, syncedCommit, status }: SourceDraft): SourcePlan {
  return { images, folded, standIns, syncedCommit, diverged: status.diverged };
}

function previousImages(
  record: StoredSource,
  { maps, leftOut, alignments }: StateIndex,
  pruned: Pruned,
  status: FolderStatus & { outdated: ReadonlySet<string> },
  shape: Shape,
): PreviousImages {
  const map = maps.of(record.name);
  const openConflicts = record.conflicts.slice(
    record.conflicts.findLastIndex((each) => imageOfConflict(each) === status.mergedConflict) + 1,
  );
  const isGone = (id: string): boolean => !leftOut.has(id) && (status.lostImages.has(id) || status.outdated.has(id));
  // A commit whose image is gone counts as new, so that it is imported again if anything needs it.
  const entryOf = (id: string): MapEntry | undefined => {
    const entry = map.get(id);
    return entry?.to && isGone(entry.to) ? undefined : entry;
  };
  return {
    // New rules may keep commits of a source of which the earlier ones left nothing.
    tip: status.newRules && !record.placed ? undefined : keptCommit(pruned, importedTipOf(record)),
    imageOf(id) {
      const entry = entryOf(id);
      // Where hashes are kept, later commits descend from the exported one itself.
      if (isExported(entry) && !shape.rewritesCommits) return existingCommit(id);
      return entry?.to && entry.role !== "folded" ? existingCommit(entry.to, entry.rank) : undefined;
    },
    has: (id) => entryOf(id) !== undefined,
    lastSyncedCommit: record.placed ?? undefined,
    isAligned: alignments.some(({ id }) => id === record.placed),
    hasEarlierRules(id) {
      const entry = entryOf(id);
      return entry?.to !== undefined && Boolean(status.newRules ?? earlierSettings(record, entry.run));
    },
    alignedConflicts: openConflicts.flatMap(({ aligned, commit }) => (aligned && keptCommit(pruned, commit)) || []),
    timelineRanks: () =>
      [...map.values()].flatMap(({ role, rank, to = "" }) => (role === "line" && !leftOut.has(to) ? rank : [])),
  };
}
