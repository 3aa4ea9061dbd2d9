import { sum } from "../../collections.js";
import { mustGet } from "../../maps.js";
import type { FilteredHistory } from "../../model/filtered.js";
import type { Plan } from "../../model/plan.js";
import type { Run } from "../../model/run.js";
import { countedWarning, warning } from "../../model/warning.js";
import type { Conflicts, WrittenHistory, WrittenSource } from "../../model/written.js";
import { ObjectBatch } from "../../git/object-batch.js";
import type { Warning } from "../../report/report.js";
import { formatList } from "../../text/display.js";
import { shortRef } from "../../text/ref-name.js";
import { CitationRewriter } from "./citation-rewriter.js";
import { extendCommitMap } from "./commit-map.js";
import { type CopiedObjects, withRemainingBlobs } from "./copy-objects.js";
import { findFormatOneImages } from "./format-one-images.js";
import { importCommits } from "./import-commits.js";
import { mergeDiverged } from "./merge-diverged.js";
import { resolveRefs } from "./write-tags.js";

/** Writes the planned commits, any three-way merges, and the annotated tags into the staging repository. */
export async function writeHistory(
  run: Run,
  plan: Plan,
  histories: readonly FilteredHistory[],
  copies: readonly CopiedObjects[],
): Promise<WrittenHistory | Conflicts> {
  const { git } = run.staging;
  const stored = run.output?.stored;
  const citations = new CitationRewriter(
    plan,
    histories,
    stored,
    copies.map(({ objectIdPrefixes }) => objectIdPrefixes),
    await findFormatOneImages(run),
  );
  const idOf = await withRemainingBlobs(copies, git, () => importCommits(run, plan, histories, citations));
  const maps = new Map(stored?.maps);
  const mapped = histories.map((history) => {
    const sourcePlan = mustGet(plan.sources, history.name);
    const { map, counts } = extendCommitMap(maps.get(history.name), sourcePlan, history.pruned, idOf, run.number);
    maps.set(history.name, map);
    return { history, sourcePlan, map, counts };
  });
  const merged = await mergeDiverged(run, plan, histories, maps, idOf);
  if (merged.conflicts.length > 0) return { conflicts: merged.conflicts, maps };

  const sharedBranches = Object.fromEntries(
    Array.from(plan.sharedBranches, ([ref, tip]) => [ref, { id: idOf(tip), rank: tip.rank }]),
  );
  const lastSyncedCommits = new Map(
    stored?.state.sources.flatMap(({ name, placed }) => (placed ? [[name, placed] as const] : [])),
  );
  const sources = new Map<string, WrittenSource>();
  const batch = new ObjectBatch(git);
  const warnings: Warning[] = [];
  for (const { history, sourcePlan, map, counts } of mapped) {
    const { name } = history;
    const movedRefs = resolveRefs(history, { map, sharedBranches, batch, citations, idOf, run: run.number });

    sources.set(name, { counts, movedRefs });
    if (sourcePlan.syncedCommit) lastSyncedCommits.set(name, idOf(sourcePlan.syncedCommit));
    // A filtered update also reads the imported parents of its new commits. Of these three, only the map has those.
    const isTag = (id: string): boolean => !history.commits.has(id) && !history.pruned.has(id) && !map.has(id);
    const isWritten = (id: string): boolean => sourcePlan.images.has(id) || isTag(id);
    warnings.push(...warnOfDroppedRefs(name, movedRefs), ...warnOfIssueReferences(history, isWritten));
  }
  await batch.flush();

  return {
    head: merged.head,
    generatedMerges: [
      ...plan.commits.filter(({ kind }) => kind === "merge").map(idOf),
      ...merged.merges.map(({ id }) => id),
    ],
    threeWayMerges: merged.merges,
    maps,
    lastSyncedCommits,
    sources,
    sharedBranches,
    citations: { rewritten: citations.rewritten, left: citations.left },
    hasChangedLinks: citations.hasChangedLinks,
    warnings: [...merged.warnings, ...warnings, ...citations.warnings()],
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
