import type { FilteredHistory } from "../../core/model/filtered.js";
import { isMerged, type MergedOutput } from "../../core/model/output.js";
import type { Run } from "../../core/model/run.js";
import type { WrittenHistory } from "../../core/model/written.js";
import { conflictBranch } from "../../core/state/claimed-refs.js";
import type { CommitMap } from "../../core/state/commit-maps.js";
import { isExpendable } from "../../core/state/judge-ref.js";
import { Layouts } from "../../core/state/layouts.js";
import { imageOfConflict, importedTipOf, squashedTips, type StoredMerge } from "../../core/state/state.js";
import { warning, type Warning } from "../../core/warning.js";
import { inRepo } from "../../lib/errors.js";
import { containsCommit, withAncestry } from "../../lib/git/history/contains.js";
import { mergeBases, newestCommits, unreachableCommits } from "../../lib/git/history/revisions.js";
import type { Git } from "../../lib/git/run/git.js";
import { mustGet } from "../../lib/maps.js";
import { formatList } from "../../lib/text/display.js";
import { shortRef } from "../../lib/text/ref-name.js";
import { findRemainingStrays } from "../landing/find-landing.js";
import { markConflict, withoutMarkers } from "../landing/marker-files.js";
import { advisePeople } from "./advise-merge.js";
import type { Conflict, Conflicts, Restart } from "./conflict.js";
import { findResolution, findUnlanded, openConflicts } from "./find-resolution.js";
import { FolderMerger } from "./folder-merger.js";
import { recordResolution } from "./record-resolution.js";
import { findUndoneRootFiles, takeFiles } from "./root-files.js";
import { writeMerge } from "./write-merge.js";

/** Brings in the new commits of each source whose folder people have changed, by a three-way merge. */
export async function mergeDiverged(
  run: Run,
  histories: readonly FilteredHistory[],
  written: WrittenHistory,
): Promise<WrittenHistory | Conflicts | Restart> {
  const { maps } = written;
  const { git } = run.staging;
  let { head } = written;
  const [merges, conflicts, warnings]: [StoredMerge[], Conflict[], Warning[]] = [[], [], []];
  const { output } = run;
  if (!isMerged(output)) return written;
  const layouts = new Layouts(run.folders, maps, output.stored.state.runs);

  for (const { name, dir, tip: commit } of histories) {
    const tip = mustGet(written.sources, name).unmerged;
    // After a conflict, a person may have merged these very commits.
    if (!tip || (await containsCommit(git, head, tip))) continue;
    const map = maps.of(name);
    const resolution = await inRepo(name, () => findResolution(run, output, { name, dir }, written));
    if (resolution && !resolution.conflict.aligned && run.proposal && run.shape.rewritesCommits)
      return { restartFrom: await recordResolution(run, output, written, name, resolution) };
    const squashed = await findSquashedImport(git, output, written, name, tip);
    const isAligned = written.aligned.some(({ id }) => id === tip);
    const merger = new FolderMerger(run, layouts, { name, dir }, maps, squashed, isAligned);
    const folded = await findFoldedBranches(run, map, head);
    const merged = await merger.merge(head, tip, resolution ? [resolution.image, ...folded] : folded);
    if (!merged.isClean) {
      const last = (await openConflicts(output, merger.folder, map)).at(-1);
      const isOpen =
        last &&
        last.tip !== resolution?.conflict.tip &&
        !(await containsCommit(git, output.head, imageOfConflict(last)));
      const canMove = await canMoveBranch(git, output, name, tip);
      const current = output.refs.get(conflictBranch(name));
      const undone = await findUndoneRootFiles(run, merger.folder, tip);
      const restored = undone.length > 0 ? await takeFiles(git, (await mergeBases(git, tip, [head]))[0], undone) : [];
      conflicts.push({
        repo: name,
        dir,
        commit,
        image: tip,
        isAligned,
        tip: await markConflict(run, { repo: name, commit, image: tip, restored }, canMove ? current : undefined),
        files: merged.conflicts,
        resolved: resolution?.image,
        squashed: squashed && (await mergeBases(git, tip, [squashed]))[0],
        openTip: isOpen ? last.tip : undefined,
        strays: isOpen && !run.shape.rewritesCommits ? await findRemainingStrays(git, head, tip) : [],
        deleted: merged.spansMove || folded.length > 0 ? merged.deleted : [],
        ...(await advisePeople(run, merger.folder, tip, merged)),
        canMoveBranch: canMove,
        isOnBranch: canMove || (await containsCommit(git, current, tip)),
      });
      continue;
    }
    head = await writeMerge(run, [head, tip], { name, dir }, merged);
    merges.push({
      id: head,
      source: name,
      resolved: resolution?.image ?? squashed,
      folded: folded.length > 0 ? folded : undefined,
    });
    if (resolution) {
      const message = `Its conflict was resolved without merging ${shortRef(conflictBranch(name))}. That resolution stands, and a merge now adds those commits to the history.`;
      const lost = resolution.conflict.aligned ? await findUnlanded(git, resolution, dir) : [];
      const check =
        lost.length > 0
          ? ` It lacks what that branch did to ${formatList(lost, 20)}, which a rebase leaves out. Make those files as the source has them.`
          : "";
      warnings.push(warning("conflict-resolved", message + check, name));
    }
  }

  if (conflicts.length > 0) return { conflicts, maps };
  const generatedMerges = [...written.generatedMerges, ...merges.map(({ id }) => id)];
  const threeWayMerges = [...written.threeWayMerges, ...merges];
  return { ...written, head, generatedMerges, threeWayMerges, warnings: [...warnings, ...written.warnings] };
}

/** The ancestor of `tip` that has a source's folder as it was last imported, if a squash has kept that off the default branch. */
async function findSquashedImport(
  git: Git,
  { head, stored }: MergedOutput,
  written: WrittenHistory,
  name: string,
  tip: string,
): Promise<string | undefined> {
  const record = stored.source(name);
  if (!record?.placed || squashedTips(stored.state).length === 0) return undefined;
  const image = stored.maps.of(name).get(importedTipOf(record))?.to ?? "";
  const standIns = [...stored.standIns, ...written.standIns].filter((standIn) => standIn.image === image);
  const { placed } = record;
  const isAligned = stored.alignments.some(({ id }) => id === placed);
  return withAncestry(git, (contains) => {
    const base =
      stored.leftOut.has(image) && !(isAligned && contains(tip, placed))
        ? standIns.findLast(({ id }) => contains(tip, id))?.id
        : placed;
    return base && !contains(head, base) ? base : undefined;
  });
}

/** In linear history, the branches that people have merged into `head`, and that this run folds into the source's line. */
async function findFoldedBranches({ staging: { git }, number }: Run, map: CommitMap, head: string): Promise<string[]> {
  const images = [...map.values()].flatMap(
    ({ run, role, to, earlier }) =>
      (run === number && role !== "pruned" && earlier?.role === "side" && earlier.to !== to && earlier.to) || [],
  );
  const unmerged = await unreachableCommits(git, images, [head]);
  return newestCommits(
    git,
    images.filter((id) => !unmerged.has(id)),
  );
}

/** The conflict's branch may be moved unless it has commits of people's that the default branch lacks. */
async function canMoveBranch(
  git: Git,
  { refs, head, stored }: MergedOutput,
  name: string,
  tip: string,
): Promise<boolean> {
  const id = refs.get(conflictBranch(name));
  const claimed = stored.source(name)?.conflicts.map((conflict) => conflict.tip);
  if (!id || claimed?.includes(id)) return true;
  return isExpendable(git, { id: await withoutMarkers(git, id), keptBy: [tip, head] });
}
