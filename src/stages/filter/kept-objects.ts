import {
  type FilteredRef,
  keptCommit,
  type KeptObjects,
  type Pruned,
  type RefTarget,
} from "../../core/model/filtered.js";
import type { SourceHistory } from "../../core/model/history.js";
import { rewritesTrees } from "../../core/model/source.js";
import type { Commits } from "../../lib/git/format/commit.js";
import { targetsOfType } from "../../lib/git/refs/ref-targets.js";
import { ancestorsOf } from "../../lib/graph/ancestry.js";
import { readSpecialFiles } from "../../lib/survey/special-files.js";
import { surveyTrees } from "../../lib/survey/survey-trees.js";
import type { FilterContext } from "./filter-context.js";
import type { FilteredFiles } from "./filter-files.js";

export interface KeptCommits {
  readonly commits: Commits;
  readonly pruned: Pruned;
  readonly movedRefs: readonly FilteredRef[];
}

/**
 * A tag that a hook drops takes along the commits that only it reached. They count as never read, and not as pruned, so
 * that a later branch can still bring them.
 */
export function withoutDroppedTags(kept: KeptCommits, history: SourceHistory, { source }: FilterContext): KeptCommits {
  const { commits, pruned, movedRefs } = kept;
  if (!source.hooks.has("tag") || movedRefs.every(({ target }) => target)) return kept;
  const refs = movedRefs.map((ref) => (ref.target ? ref : { ...ref, commit: undefined }));
  const tips = [source.tip, ...refs.flatMap(({ commit }) => commit ?? [])];
  const read = ancestorsOf(history.commits, tips);
  const reached = ancestorsOf(
    commits,
    tips.flatMap((id) => keptCommit(pruned, id) ?? []),
  );
  return {
    commits: new Map([...commits].filter(([id]) => reached.has(id))),
    pruned: new Map([...pruned].filter(([id]) => read.has(id))),
    movedRefs: refs,
  };
}

/** Lists what the kept commits and refs reach, and nothing else. Only that is copied to the output. */
export async function listKeptObjects(
  history: SourceHistory,
  { tagged, scrubbedBlobs, survey: rewritten }: FilteredFiles,
  { commits, movedRefs }: KeptCommits,
  unrewrittenObjects: readonly string[],
  { source, onStep }: FilterContext,
): Promise<KeptObjects> {
  const copied = new Set(movedRefs.map(({ target }) => copiedObjectOf(target)));
  const isKept = (id: string): boolean => copied.has(id) || !source.hooks.has("tag") || unrewrittenObjects.length > 0;
  const keptTargets = (type: "tree" | "blob"): string[] =>
    targetsOfType(history.raw, type)
      .flatMap((id) => tagged.get(id) ?? [])
      .filter(isKept);
  const [taggedTrees, taggedBlobs] = [keptTargets("tree"), keptTargets("blob")];
  const others = { otherIds: [...taggedTrees, ...taggedBlobs, ...unrewrittenObjects], taggedBlobs, scrubbedBlobs };
  const hasDropped =
    source.hooks.has("commit", "tag") && (commits.size < history.commits.size || copied.has(undefined));
  if (!rewritesTrees(source) && !hasDropped) {
    const { survey, treeRepairs, specialFiles } = history;
    return { survey, treeRepairs, specialFiles, ...others };
  }

  const survey = (!hasDropped && rewritten) || (await surveyTrees(source.git, commits, taggedTrees, onStep));
  const specialFiles = await readSpecialFiles(source.git, survey.specialEntries, history.specialFiles.submodules);
  const { replaced, duplicates } = history.treeRepairs;
  const irregular = new Set(survey.irregularTrees.map(({ id }) => id));
  return {
    survey,
    treeRepairs: {
      replaced,
      duplicates: duplicates.filter(({ tree }) => irregular.has(replaced.get(tree.id) ?? tree.id)),
    },
    // Pointer files are still pointers if a rule has dropped the attributes that marked them.
    specialFiles: { ...specialFiles, usesLfs: specialFiles.usesLfs || history.specialFiles.usesLfs },
    ...others,
  };
}

function copiedObjectOf(target: RefTarget | undefined): string | undefined {
  return target?.kind === "tag" ? copiedObjectOf(target.target) : target?.id;
}
