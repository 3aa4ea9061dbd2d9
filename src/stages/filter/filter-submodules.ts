import { hasPathRules } from "../../config/config.js";
import { mustGet } from "../../maps.js";
import type { Commits } from "../../model/commit.js";
import type { SourceHistory } from "../../model/history.js";
import { rewritesTrees } from "../../model/source.js";
import { readGitmodules, type Submodule } from "../../submodules/gitmodules.js";
import { placeEntries, type SourceSubmodules } from "../../submodules/source-entries.js";
import { findBaseUrl } from "../../submodules/urls.js";
import type { FilterContext } from "./filter-context.js";
import type { FilteredFiles } from "./filter-files.js";
import { mapPath } from "./paths.js";
import { targetOf } from "./place-files.js";

/** Lists the submodules of each kept commit: from its `.gitmodules` as the content rules leave it, at their new paths. */
export async function filterSubmodules(
  { raw, survey, specialFiles }: SourceHistory,
  commits: Commits,
  versions: FilteredFiles["gitmodules"],
  context: FilterContext,
): Promise<SourceSubmodules> {
  const { source, usage, warn } = context;
  const { git, config, hooks, origin } = source;
  const movesPaths = hasPathRules(config.paths) || hooks.has("filename");
  const readEntries = async (blob: string, filtered: string, commit: string): Promise<Submodule[]> => {
    const original = specialFiles.submodules.get(blob) ?? [];
    const listed = filtered === blob ? original : ((await readGitmodules(git, filtered)) ?? []);
    return placeEntries(listed, original, async (path) =>
      movesPaths ? targetOf(path, mapPath(path, config.paths, usage), commit, context) : path,
    );
  };

  const byTree = new Map<string, readonly Submodule[]>();
  const byBlob = new Map<string, readonly Submodule[]>();
  for (const { id, tree } of versions.size > 0 ? commits.values() : []) {
    const blob = survey.gitmodules.get(mustGet(raw.commits, id).tree);
    const filtered = blob && versions.get(blob);
    if (!filtered) continue;
    if (!byBlob.has(blob)) byBlob.set(blob, await readEntries(blob, filtered, id));
    byTree.set(tree, mustGet(byBlob, blob));
  }
  const entries = [...byBlob.values()].flat();
  const { baseUrl, warnings } = await findBaseUrl(config, origin.kind === "local" ? origin.git : undefined, entries);
  for (const { code, message } of warnings) warn(code, message);
  return { byTree, baseUrl, isFileFiltered: rewritesTrees(source) };
}
