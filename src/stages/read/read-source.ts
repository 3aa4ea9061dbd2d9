import type { RepairedTag, SourceHistory } from "../../core/model/history.js";
import { filtersFiles, mayPrune, type OpenedSource, rewritesTrees } from "../../core/model/source.js";
import type { Commits, SourceCommit } from "../../lib/git/format/commit.js";
import { identityDate } from "../../lib/git/format/repair-identity.js";
import { type Notes, readNotes } from "../../lib/git/history/notes.js";
import { readCommitters } from "../../lib/git/history/write-commits.js";
import { type RefTargets, targetsOfType } from "../../lib/git/refs/ref-targets.js";
import type { Git } from "../../lib/git/run/git.js";
import { withValues } from "../../lib/maps.js";
import type { OnStep } from "../../lib/progress.js";
import { readSpecialFiles } from "../../lib/survey/special-files.js";
import { surveyTrees } from "../../lib/survey/survey-trees.js";
import { readEdge, readRawHistory } from "./read-commits.js";
import type { ReadRange } from "./read-range.js";
import { repairCommits, repairTag } from "./repair-objects.js";
import { repairTrees } from "./repair-trees.js";

/** Reads a source's commits, tags, trees and notes, and repairs what git would reject. */
export async function readSource(source: OpenedSource, range: ReadRange, onStep: OnStep): Promise<SourceHistory> {
  const { git, replacements, grafts } = source;
  const raw = await readRawHistory(source, range, onStep);
  // What is kept of a tagged blob or tree depends on all the paths that it has ever had, on any branch.
  if (range.unmovedTips && rewritesTrees(source) && [...raw.peeled.values()].some(({ type }) => type !== "commit")) {
    const tips = [...range.tips, ...range.unmovedTips];
    return readSource(source, { tips, notes: range.notes, repairsTrees: range.repairsTrees }, onStep);
  }
  const isPartlyFiltered = range.imported !== undefined && mayPrune(source);
  const edge = isPartlyFiltered ? await readEdge(git, raw.commits) : undefined;
  const repaired = repairCommits(edge ? new Map([...edge, ...raw.commits]) : raw.commits);
  const survey = await surveyTrees(
    git,
    repaired.commits,
    targetsOfType(raw, "tree"),
    onStep,
    !range.isUnfiltered && filtersFiles(source) && !source.hooks.has("filename", "blob"),
  );
  const treeRepairs = await repairTrees(git, survey.irregularTrees);
  const replaced = range.repairsTrees ? treeRepairs.replaced : new Map<string, string>();
  const withNewTree = replaceTrees(repaired.commits, replaced);
  const commits = withValues(repaired.commits, withNewTree);
  const isAltered = ({ id }: SourceCommit): boolean =>
    Boolean(edge?.has(id)) ||
    withNewTree.has(id) ||
    Boolean(repaired.logs.get(id)?.repairs.length) ||
    replacements.has(id) ||
    grafts.has(id);

  const specialFiles = await readSpecialFiles(git, survey.specialEntries);
  // The attributes that named LFS may be in commits that an update does not read.
  const usesLfs = specialFiles.usesLfs || source.previous?.record.hasLfsPointers === true;
  const notes = new Map<string, Notes>();
  for (const [ref, tip] of range.notes) notes.set(ref, await readNotes(git, tip));
  return {
    raw,
    commits,
    edge,
    alteredCommits: [...commits.values()].filter(isAltered),
    commitRepairs: repaired.logs,
    tags: await repairTags(git, raw),
    survey,
    treeRepairs: { ...treeRepairs, replaced },
    specialFiles: { ...specialFiles, usesLfs },
    notes,
  };
}

/** The commits whose tree was replaced, each with its new tree. */
function replaceTrees(commits: Commits, replaced: ReadonlyMap<string, string>): Commits {
  const changed = new Map<string, SourceCommit>();
  for (const commit of replaced.size > 0 ? commits.values() : []) {
    const tree = replaced.get(commit.tree);
    if (tree) changed.set(commit.id, { ...commit, tree });
  }
  return changed;
}

async function repairTags(git: Git, { tags }: RefTargets): Promise<Map<string, RepairedTag>> {
  const undated = [...tags.values()].filter(({ tagger, type }) => type === "commit" && !identityDate(tagger));
  const committers = await readCommitters(
    git,
    undated.map(({ object }) => object),
  );
  return new Map([...tags].map(([id, tag]) => [id, repairTag(tag, identityDate(committers.get(tag.object)))]));
}
