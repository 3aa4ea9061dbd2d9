import type { FilteredHistory, KeptObjects } from "../../core/model/filtered.js";
import type { SourceHistory } from "../../core/model/history.js";
import type { RefSelection } from "../../core/model/selection.js";
import { changedSettings, type OpenedSource } from "../../core/model/source.js";
import type { Shape } from "../../core/shapes/shape.js";
import { pathWarning, warning, type Warning } from "../../core/warning.js";
import { emptyTree } from "../../lib/git/format/object-id.js";
import type { OnStep } from "../../lib/progress.js";
import { joinPath } from "../../lib/text/paths.js";
import type { FilterContext } from "./filter-context.js";
import { filterFiles } from "./filter-files.js";
import { filterNotes } from "./filter-notes.js";
import { filterRefs } from "./filter-refs.js";
import { filterSubmodules } from "./filter-submodules.js";
import { listKeptObjects, withoutDroppedTags } from "./kept-objects.js";
import { MetadataFilter } from "./metadata.js";
import { moveToLfs } from "./move-to-lfs.js";
import { pruneCommits } from "./prune-commits.js";
import { reportRepairs } from "./report-repairs.js";
import { RuleUsage } from "./rule-usage.js";

/** Applies a source's rules and hooks to its files, commits, tags and notes. */
export async function filterSource(
  source: OpenedSource,
  selection: RefSelection,
  history: SourceHistory,
  shape: Shape,
  onStep: OnStep,
): Promise<{ filtered: FilteredHistory; kept: KeptObjects }> {
  const { name, dir, tip, config } = source;
  const warnings: Warning[] = [];
  const warn = (code: string, message: string): void => void warnings.push(warning(code, message, name));
  const warnOfPaths: FilterContext["warnOfPaths"] = (code, paths, describe) =>
    void warnings.push(
      ...pathWarning(
        code,
        paths.map((path) => joinPath(dir, path)),
        describe,
        name,
      ),
    );
  const context: FilterContext = { source, usage: new RuleUsage(), onStep, warn, warnOfPaths };
  const metadata = new MetadataFilter(context);

  const files = await moveToLfs(await filterFiles(history, context), context);
  const edited = shape.rewritesCommits
    ? await metadata.commits(files.commits)
    : { ...files, dropped: new Set<string>() };
  const left = await pruneCommits(source, history, edited.commits, edited.dropped);
  const refs = await filterRefs({
    source,
    selection,
    history,
    shape,
    pruned: left.pruned,
    tagged: files.tagged,
    metadata,
  });
  const { commits, pruned, movedRefs } = withoutDroppedTags({ ...left, movedRefs: refs.movedRefs }, history, context);
  const repairs = reportRepairs(history, commits, shape, context);
  const notes = await filterNotes(history.notes, context);
  const submodules = await filterSubmodules(history, { commits, pruned }, files.gitmodules, context);
  warnOfRules(context);

  // The survey leaves out an empty root, which only a commit that keeps its hash still has.
  const emptyRoots = (): string[] =>
    [...commits.values()].flatMap(({ tree }) => (tree === emptyTree(source.git.format) ? tree : []));
  const unrewritten = shape.rewritesCommits ? [] : [...commits.keys(), ...refs.unchangedTags, ...emptyRoots()];
  return {
    filtered: {
      name,
      dir,
      commits,
      pruned,
      tip,
      movedRefs,
      unmovedRefs: selection.unmoved,
      notes,
      submodules,
      inlined: source.inlined?.commits,
      lfsPaths: files.lfsPaths,
      rewritesHashes: shape.rewritesCommits && config.rewriteHashes,
      bareIssueReferences: metadata.bareIssueReferences,
      repairs: [...repairs.repairs, ...refs.repairs],
      signaturesRemoved: repairs.signaturesRemoved + refs.signaturesRemoved,
      hasUnrepairedObjects: repairs.hasUnrepairedObjects,
      warnings,
    },
    kept: await listKeptObjects(history, files, { commits, pruned, movedRefs }, unrewritten, context),
  };
}

/** Names the rules that are probably mistakes. An update sees only some of the commits, so there a rule may well match nothing. */
function warnOfRules({ source, usage, warn }: FilterContext): void {
  const { config, previous } = source;
  if (!previous) for (const rule of usage.unusedRules(config)) warn("unused-rule", `${rule} matched nothing.`);
  const keys = (["replaceText", "replaceMessage"] as const).filter(
    (key) => !previous || changedSettings(source).includes(key),
  );
  const advice = 'Delete the line, or start it with "literal:" if it is meant as a rule.';
  for (const { where, looksLikeComment, unlikePython } of keys.flatMap((key) => config[key])) {
    if (looksLikeComment)
      warn(
        "comment-rule",
        `${where} looks like a comment, but this format has none: that text is replaced wherever it appears. ${advice}`,
      );
    if (unlikePython)
      warn("unlike-python", `${where} may give another result than in git-filter-repo, because ${unlikePython}.`);
  }
}
