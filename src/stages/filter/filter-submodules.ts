import { hasPathRules } from "../../core/config/config.js";
import { keptCommit, type Pruned } from "../../core/model/filtered.js";
import type { SourceHistory } from "../../core/model/history.js";
import { rewritesTrees } from "../../core/model/source.js";
import { placeEntries, type SourceSubmodules } from "../../core/submodules/source-entries.js";
import { findBaseUrl } from "../../core/submodules/urls.js";
import { formatSorted, readGitmodules, settingOf, type Submodule } from "../../lib/gitmodules/gitmodules.js";
import { mustGet } from "../../lib/maps.js";
import type { FilterContext } from "./filter-context.js";
import type { FilteredFiles } from "./filter-files.js";
import type { KeptCommits } from "./kept-objects.js";
import { mapPath } from "./paths.js";
import { targetOf } from "./place-files.js";

/** Lists the submodules of each kept commit: from its `.gitmodules` as the content rules leave it, at their new paths. */
export async function filterSubmodules(
  history: SourceHistory,
  { commits, pruned }: Pick<KeptCommits, "commits" | "pruned">,
  versions: FilteredFiles["gitmodules"],
  context: FilterContext,
): Promise<SourceSubmodules> {
  const { raw, edge, survey, specialFiles } = history;
  const { source, usage, warn } = context;
  const { git, config, hooks, repository } = source;
  const movesPaths = hasPathRules(config.paths) || hooks.has("filename");
  const readEntries = async (blob: string, filtered: string, commit: string): Promise<Submodule[]> => {
    const original = specialFiles.submodules.get(blob) ?? [];
    const listed = filtered === blob ? original : ((await readGitmodules(git, filtered)) ?? []);
    return placeEntries(listed, original, async (path) =>
      movesPaths ? targetOf(path, mapPath(path, config.paths, usage), commit, context) : path,
    );
  };

  const byBlob = new Map<string, readonly Submodule[]>();
  const entriesIn = async (commit: string): Promise<readonly Submodule[] | undefined> => {
    const blob = survey.gitmodules.get((edge?.get(commit) ?? mustGet(raw.commits, commit)).tree);
    const filtered = blob && versions.get(blob);
    if (!filtered) return undefined;
    if (!byBlob.has(blob)) byBlob.set(blob, await readEntries(blob, filtered, commit));
    return byBlob.get(blob);
  };

  const byTree = new Map<string, readonly Submodule[]>();
  for (const { id, tree } of versions.size > 0 ? commits.values() : []) {
    const listed = await entriesIn(id);
    if (listed) byTree.set(tree, listed);
  }
  const entries = [...byBlob.values()].flat();
  const { baseUrl, warnings } = await findBaseUrl(
    config,
    repository.kind === "local" ? repository.git : undefined,
    entries,
  );
  for (const { code, message } of warnings) warn(code, message);
  const before = versions.size > 0 ? commitBeforePrunedTip(history, pruned, source.tip) : undefined;
  if (before) warnOfStaleEntries((await entriesIn(before)) ?? [], (await entriesIn(source.tip)) ?? [], context);
  return { byTree, baseUrl, isFileFiltered: rewritesTrees(source) };
}

/** If this run has pruned the tip: the commit that stands in for it, or the last imported one if that was not read. */
function commitBeforePrunedTip({ raw }: SourceHistory, pruned: Pruned, tip: string): string | undefined {
  let id = keptCommit(pruned, tip);
  if (id === undefined || id === tip || !raw.commits.has(tip)) return undefined;
  if (raw.commits.has(id)) return id;
  for (id = tip; id !== undefined && raw.commits.has(id);) id = mustGet(raw.commits, id).parents[0];
  return id;
}

/** Where the rules drop `.gitmodules` itself, a commit that changes nothing else is pruned, and its change waits for the next. */
function warnOfStaleEntries(
  imported: readonly Submodule[],
  atTip: readonly Submodule[],
  { warnOfPaths }: FilterContext,
): void {
  const known = new Set(imported.map((entry) => formatSorted([entry])));
  warnOfPaths(
    "stale-submodule",
    atTip.flatMap((entry) => (known.has(formatSorted([entry])) ? [] : (settingOf(entry, "path") ?? []))),
    (list) =>
      `The source has changed the entries of these submodules in commits that were pruned, so the root .gitmodules still has the earlier ones: ${list}. Correct them there, or they follow with the source's next commit that is kept.`,
  );
}
