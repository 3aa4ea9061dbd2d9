import type { FilteredHistory } from "../../core/model/filtered.js";
import type { Run } from "../../core/model/run.js";
import type { WrittenHistory, WrittenSource } from "../../core/model/written.js";
import type { Plan } from "../../core/plan/plan.js";
import { CommitMaps } from "../../core/state/commit-maps.js";
import type { StoredStandIn } from "../../core/state/state.js";
import { countedWarning, warning, type Warning } from "../../core/warning.js";
import { sum } from "../../lib/collections.js";
import { ObjectBatch } from "../../lib/git/objects/object-batch.js";
import { mustGet } from "../../lib/maps.js";
import { formatList } from "../../lib/text/display.js";
import { shortRef } from "../../lib/text/ref-name.js";
import { CitationRewriter } from "./citation-rewriter.js";
import { extendCommitMap } from "./commit-map.js";
import type { ObjectCopier } from "./copy-objects.js";
import { findCitingCommits, importCommits } from "./import-commits.js";
import { findRepeatedImages } from "./repeated-images.js";
import { resolveRefs } from "./write-tags.js";

/** Writes the planned commits and the annotated tags into the staging repository. */
export async function writeHistory(
  run: Run,
  plan: Plan,
  histories: readonly FilteredHistory[],
  copier: ObjectCopier,
): Promise<WrittenHistory> {
  const { git } = run.staging;
  const stored = run.output?.stored;
  const citations = new CitationRewriter(
    plan,
    histories,
    stored,
    copier.objectIdPrefixes,
    await findRepeatedImages(run),
  );
  const citing = findCitingCommits(plan, citations);
  await copier.copyEarly();

  const [idOf] = await Promise.all([importCommits(run, plan, histories, citations, citing), copier.copyLate()]);
  const maps = new Map(stored?.maps.bySource);
  const mapped = histories.map((history) => {
    const sourcePlan = mustGet(plan.sources, history.name);
    const { map, counts } = extendCommitMap(maps.get(history.name), sourcePlan, history.pruned, idOf, run.number);
    maps.set(history.name, map);
    return { history, sourcePlan, map, counts };
  });
  const sharedBranches = Object.fromEntries(
    Array.from(plan.sharedBranches, ([ref, tip]) => [ref, { id: idOf(tip), rank: tip.rank }]),
  );
  const lastSyncedCommits = new Map(
    stored?.state.sources.flatMap(({ name, placed }) => (placed ? [[name, placed] as const] : [])),
  );
  const sources = new Map<string, WrittenSource>();
  const standIns: StoredStandIn[] = [];
  const batch = new ObjectBatch(git);
  const warnings: Warning[] = [];
  for (const { history, sourcePlan, map, counts } of mapped) {
    const { name } = history;
    const own = Array.from(sourcePlan.standIns, ([commit, { image, commit: standIn }]) => ({
      id: idOf(standIn),
      source: name,
      commit,
      image,
      rank: standIn.rank,
    }));
    standIns.push(...own);
    const imported = { map, standIns: own, sharedBranches, batch, citations, idOf, run: run.number };
    const movedRefs = resolveRefs(history, imported);

    const synced = sourcePlan.syncedCommit && idOf(sourcePlan.syncedCommit);
    sources.set(name, { counts, movedRefs, unmerged: sourcePlan.diverged ? synced : undefined });
    if (synced) lastSyncedCommits.set(name, synced);
    // A filtered update also reads the imported parents of its new commits. Of these three, only the map has those.
    const isTag = (id: string): boolean => !history.commits.has(id) && !history.pruned.has(id) && !map.has(id);
    const isWritten = (id: string): boolean => sourcePlan.images.has(id) || isTag(id);
    warnings.push(...warnOfDroppedRefs(name, movedRefs), ...warnOfIssueReferences(history, isWritten));
  }
  await batch.flush();
  const merges = plan.commits.filter((commit) => commit.kind === "merge");

  return {
    head: idOf(plan.head),
    generatedMerges: merges.map(idOf),
    threeWayMerges: [],
    standIns,
    fits: [],
    aligned: merges.flatMap((merge) =>
      merge.takes.flatMap(({ folder, aligned }) =>
        aligned ? { id: idOf(merge), source: folder.name, commit: aligned.id } : [],
      ),
    ),
    maps: new CommitMaps(maps),
    lastSyncedCommits,
    sources,
    sharedBranches,
    citations: { rewritten: citations.rewritten, left: citations.left },
    hasChangedLinks: citations.hasChangedLinks,
    warnings: [...warnings, ...citations.warnings()],
  };
}

function warnOfDroppedRefs(repo: string, refs: WrittenSource["movedRefs"]): Warning[] {
  const dropped = refs.filter((ref) => ref.new === null).map(({ from }) => shortRef(from));
  if (dropped.length === 0) return [];
  return [
    warning(
      "ref-dropped",
      `These refs were dropped, because the filters removed what they pointed at: ${formatList(dropped, 20)}.`,
      repo,
    ),
  ];
}

/** Pushed to a new repository, `Fixes #12` closes that repository's issue 12. */
function warnOfIssueReferences(
  { name, bareIssueReferences }: FilteredHistory,
  isWritten: (id: string) => boolean,
): Warning[] {
  const total = sum(bareIssueReferences, ([id, references]) => (isWritten(id) ? references : 0));
  if (total === 0) return [];
  const message =
    'Issue references such as #12 in messages will point at the issues of the new repository. To keep them pointing at the old issues, set "issueReferences": "owner/repo" for each repo, or "owner/{name}" in "defaults", before the first real run.';
  return [countedWarning("issue-references", message, total, "reference", name)];
}
