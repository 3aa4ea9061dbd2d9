import type { Config } from "../../core/config/config.js";
import { type FilteredHistory, keptCommit, type Pruned } from "../../core/model/filtered.js";
import type { FolderStatus, OpenedOutput } from "../../core/model/output.js";
import { imageOf, movedSources, type PlanDraft, type PreviousImages, type SourceDraft } from "../../core/plan/draft.js";
import { existingCommit, type Plan, type SourcePlan } from "../../core/plan/plan.js";
import { shapeOf } from "../../core/shapes/index.js";
import type { CommitMap, MapEntry } from "../../core/state/commit-maps.js";
import { importedTipOf, type StoredSource } from "../../core/state/state.js";
import { warning } from "../../core/warning.js";
import { MergeReposError } from "../../lib/errors.js";
import { mustGet } from "../../lib/maps.js";
import { planSharedBranches } from "./shared-branches.js";

type History = Pick<FilteredHistory, "name" | "dir" | "commits" | "pruned" | "tip" | "movedRefs" | "unmovedRefs">;

const NO_COMMITS =
  'The filters leave no commit on any default branch. Check the paths in the config; "merge-repos analyze" lists what the sources have.';

/**
 * Works out every new commit of the output: its parents, and where its folders come from. It reads nothing from git.
 * `statuses` has an entry for each source that an earlier run imported, and `unreachable` the old branch tips that no ref reaches.
 */
export function planHistory(
  { history, orderBy }: Pick<Config, "history" | "orderBy">,
  histories: readonly History[],
  output?: Pick<OpenedOutput, "head" | "stored">,
  statuses: ReadonlyMap<string, FolderStatus> = new Map(),
  unreachable: ReadonlySet<string> = new Set(),
): Plan {
  const stored = output?.stored;

  const members = histories.map((filtered) => {
    const { name, pruned } = filtered;
    const record = stored?.source(name);
    const previous = stored && record && previousImages(record, stored.maps.of(name), pruned, mustGet(statuses, name));
    return { history: filtered, source: startSource(filtered, previous) };
  });
  const draft: PlanDraft = {
    orderBy,
    sources: members.map(({ source }) => source),
    previousTimeline: stored?.maps.timeline().map(({ to }) => to) ?? [],
    timeline: [],
    commits: [],
    head: output?.head === undefined ? undefined : existingCommit(output.head),
  };

  const shape = shapeOf(history);
  shape.plan(draft);
  if (!draft.head) throw new MergeReposError("filter", NO_COMMITS);
  for (const source of movedSources(draft)) source.syncedCommit ??= imageOf(source, source.tip);
  const shared = planSharedBranches(draft, members, stored?.state, shape, unreachable);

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

function startSource({ name, dir, commits, pruned, tip, movedRefs }: History, previous?: PreviousImages): SourceDraft {
  return {
    folder: { name, dir },
    commits,
    tip: keptCommit(pruned, tip),
    refTips: movedRefs.flatMap(({ commit }) => (commit && keptCommit(pruned, commit)) ?? []),
    previous,
    images: new Map(),
    folded: new Map(),
    syncedCommit: undefined,
  };
}

function finishSource({ images, folded, syncedCommit, previous }: SourceDraft): SourcePlan {
  return { images, folded, syncedCommit, diverged: previous?.diverged ?? false };
}

function previousImages(record: StoredSource, map: CommitMap, pruned: Pruned, status: FolderStatus): PreviousImages {
  // A commit whose image is gone counts as new, so that it is imported again if anything needs it.
  const entryOf = (id: string): MapEntry | undefined => {
    const entry = map.get(id);
    return entry?.to && status.lostImages.has(entry.to) ? undefined : entry;
  };
  return {
    tip: keptCommit(pruned, importedTipOf(record)),
    imageOf(id) {
      const entry = entryOf(id);
      return entry?.to && entry.role !== "folded" ? existingCommit(entry.to, entry.rank) : undefined;
    },
    has: (id) => entryOf(id) !== undefined,
    lastSyncedCommit: record.placed ?? undefined,
    diverged: status.diverged,
    timelineRanks: () => [...map.values()].flatMap(({ role, rank }) => (role === "line" ? rank : [])),
  };
}
