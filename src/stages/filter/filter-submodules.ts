import { hasPathRules } from "../../config/config.js";
import { mustGet } from "../../maps.js";
import type { Commits } from "../../model/commit.js";
import type { SourceHistory } from "../../model/history.js";
import { rewritesTrees } from "../../model/source.js";
import { GITMODULES } from "../../submodules/gitmodules.js";
import { filterEntries, type ListingCommit, type SourceSubmodules } from "../../submodules/source-entries.js";
import { findBaseUrl } from "../../submodules/urls.js";
import { fromByteString, toByteString } from "../../text/bytes.js";
import type { FilterContext } from "./filter-context.js";
import { isExcluded } from "./paths.js";
import { targetOf } from "./place-files.js";

/** Hands the kept commits' `.gitmodules` entries, and the source's rules, to the code that knows about submodules. */
export async function filterSubmodules(
  history: SourceHistory,
  commits: Commits,
  context: FilterContext,
): Promise<SourceSubmodules> {
  const { source, usage, warn } = context;
  const { config, hooks, origin } = source;
  const movesPaths = hasPathRules(config.paths) || hooks.has("filename");
  const byTree = await filterEntries(listingCommits(history, commits, context), {
    mapPath: (path, commit) => (movesPaths ? targetOf(path, commit, context) : Promise.resolve(path)),
    replaceText: (text) => fromByteString(usage.replace(config.replaceText, toByteString(text))),
  });
  const entries = [...new Set(byTree.values())].flat();
  const { baseUrl, warnings } = await findBaseUrl(config, origin.kind === "local" ? origin.git : undefined, entries);
  for (const { code, message } of warnings) warn(code, message);
  return { byTree, baseUrl, isFileFiltered: rewritesTrees(source) };
}

/** The kept commits that had a `.gitmodules`, unless a rule drops that very file. */
function* listingCommits(
  { raw, survey, specialFiles }: SourceHistory,
  commits: Commits,
  { source: { config }, usage }: FilterContext,
): Generator<ListingCommit> {
  if (survey.gitmodules.size === 0 || isExcluded(GITMODULES, config.paths, usage)) return;
  for (const { id, tree } of commits.values()) {
    const blob = survey.gitmodules.get(mustGet(raw.commits, id).tree);
    if (blob && !config.stripBlobIds.has(blob)) yield { id, tree, listed: specialFiles.submodules.get(blob) ?? [] };
  }
}
