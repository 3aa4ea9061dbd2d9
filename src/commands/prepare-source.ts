import { packPrefixes } from "../stages/write/abbreviator.js";
import { GITHUB_FILE_LIMIT } from "../stages/hoist/left-to-do.js";
import { copyLfsObjects, findLfsPointers, type LfsPointer } from "../lfs/store.js";
import { sum } from "../collections.js";
import type { Config } from "../config/config.js";
import type { FilterContext } from "../stages/filter/filtering.js";
import { MetadataFilter } from "../stages/filter/metadata.js";
import { rewritesTrees } from "../stages/filter/rewrite-trees.js";
import { RuleUsage } from "../stages/filter/rule-usage.js";
import type { Git } from "../git/git.js";
import type { OnStep } from "../runtime/progress.js";
import { type Loaded, loadSource } from "../stages/read/read-source.js";
import { measureBlobs } from "../survey/measure-blobs.js";
import { targetsOfType } from "../stages/read/read-commits.js";
import { readSpecialFiles } from "../survey/special-files.js";
import { surveyTrees } from "../survey/survey-trees.js";
import { importedTipOf } from "../state/state.js";
import { joinPath, type Nesting } from "../text/paths.js";
import { checkNesting } from "../stages/inspect/check-nesting.js";
import { copyContents } from "../stages/write/copy-objects.js";
import { type Filtered, filterHistory, mayPrune } from "../stages/filter/filter-history.js";
import type { Member } from "../stages/open/member.js";
import { reportFlaws, reportRepairs } from "../stages/filter/report-repairs.js";
import type { Session } from "../runtime/session.js";
import { type SourceSubmodules, sourceSubmodules } from "../submodules/source-entries.js";

/** A source whose commits are final but for their parents and citations, and whose trees are in the output. */
export interface Prepared extends Member, Filtered, Pick<Loaded, "commits" | "raw" | "tags" | "peeled"> {
  filtering: FilterContext;
  submodules: SourceSubmodules;
  /** Of the ids of its trees and blobs; see `packPrefixes`. */
  prefixes: Float64Array;
  bytes: number;
  /** Each with a path that it has had in the output. */
  largeFiles: { id: string; path: string }[];
  lfsPointers: LfsPointer[];
  /** It has objects that git rejects and that stay as they are. */
  flawed: boolean;
  /** Copies the blobs that the import does not wait for. */
  finishCopying: () => Promise<void>;
}

export interface Preparing {
  config: Config;
  /** Of all sources, those dropped from the config too. */
  nesting: Nesting;
  staging: Git;
  session: Session;
}

export async function prepareSource(
  member: Member,
  { config, nesting, staging, session }: Preparing,
  onStep: OnStep,
): Promise<Prepared> {
  const { source, record, tip } = member;
  const { git } = source;
  const filtering: FilterContext = {
    source,
    hooks: member.hooks,
    usage: new RuleUsage(),
    onStep,
    firstTip: record?.tips[0]!.id ?? tip,
  };
  const hasNews = !record || tip !== importedTipOf(record) || member.moves.length > 0;
  // Pruning and folding depend on all of a history. Otherwise an update reads only what is new.
  const known = record && !mayPrune(member) && config.history !== "linear" ? importedTipOf(record) : undefined;
  const loaded = await loadSource(source, hasNews ? [tip, ...member.moves.map(({ old }) => old)] : [], known, onStep);
  const { commits, raw, tags, peeled } = loaded;

  const rewrites = config.history !== "subtree";
  const filesChanged = rewritesTrees(filtering);
  // A missing file must be explained before fast-import trips over it.
  if (filesChanged) await measureBlobs(git, loaded.survey);
  const filtered = rewrites && hasNews ? await filterHistory(member, loaded, filtering) : unfiltered(loaded, filtering);
  const tagged = (type: "tree" | "blob"): string[] =>
    targetsOfType(loaded, type).flatMap((id) => filtered.tagged.get(id) ?? []);
  const survey = filesChanged ? await surveyTrees(git, commits, tagged("tree"), onStep) : loaded.survey;
  const repaired = (id: string): string => (rewrites && loaded.treeRepairs.replaced.get(id)) || id;
  const extra = [...tagged("tree"), ...tagged("blob"), ...(rewrites ? [] : commits.keys())];
  const contents = { from: git, survey, extra, repaired };
  const copying = session.processes.track(copyContents(contents, staging));

  const blobs = await measureBlobs(git, survey);
  const special = await readSpecialFiles(git, survey.special);
  const unrepaired = reportRepairs(member, loaded, {
    rewrites,
    showPeople: !filtered.metadata.changesPeople,
    showPaths: !filesChanged,
  });
  const flawed =
    reportFlaws(member, commits, special.faults, filesChanged ? [] : loaded.treeRepairs.duplicates, repaired) ||
    unrepaired;
  await checkNesting(member, commits, nesting);

  const usesLfs = special.usesLfs || (filesChanged && (await readSpecialFiles(git, loaded.survey.special)).usesLfs);
  const pointers = usesLfs && source.config.lfs ? await findLfsPointers(git, blobs) : [];
  if (pointers.length > 0) onStep("LFS objects");
  await copyLfsObjects(source, pointers, staging.dir, session.remote);

  onStep("copying files");
  const prepared: Prepared = {
    ...member,
    ...filtered,
    commits,
    raw,
    tags,
    peeled,
    filtering,
    submodules: await sourceSubmodules(loaded, special.submodules, filtering),
    prefixes: packPrefixes(survey.objects.map(({ id }) => repaired(id))),
    bytes: sum(blobs, ({ size }) => size),
    largeFiles: blobs
      .filter(({ size }) => size > GITHUB_FILE_LIMIT)
      .map(({ id, path }) => ({ id, path: joinPath(member.dir, path) })),
    lfsPointers: pointers,
    flawed,
    finishCopying: await copying,
  };
  onStep("commits", commits.size, commits.size);
  return prepared;
}

function unfiltered({ peeled }: Loaded, filtering: FilterContext): Filtered {
  const objects = [...peeled.values()].filter(({ type }) => type !== "commit");
  return {
    pruned: new Map(),
    tagged: new Map(objects.map(({ id }) => [id, id])),
    metadata: new MetadataFilter(filtering),
  };
}

/** The kept commit that a source's commit is, or is stood in for by. */
export function keptCommit({ pruned }: Prepared, id: string): string | undefined {
  return pruned.has(id) ? pruned.get(id) : id;
}
