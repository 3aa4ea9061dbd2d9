import { isAbsolute, resolve } from "node:path";
import { isRelativeUrl } from "./root-file.js";
import { hasPathRules } from "../config/config.js";
import type { FilterContext } from "../stages/filter/filtering.js";
import { isExcluded } from "../stages/filter/paths.js";
import { targetOf } from "../stages/filter/place-files.js";
import { readGitmodules, settingOf, type Submodule } from "./gitmodules.js";
import type { Loaded } from "../stages/read/read-source.js";
import type { OpenedSource } from "../stages/open/open-source.js";
import { fromByteString, toByteString } from "../text/bytes.js";
import { withoutCredentials } from "../text/credentials.js";

/** A source's submodules, with paths from its folder. */
export interface SourceSubmodules {
  /** By a commit's final tree. Commits with the same `.gitmodules` share one list. */
  byTree: Map<string, Submodule[]>;
  /** Where relative URLs start. */
  url: string;
}

/**
 * Reads each commit's `.gitmodules` as the source had it, and puts the entries through its rules: a submodule that
 * they move or keep needs its entry, whatever they do to that file. `parsed` has the files that were already read.
 */
export async function sourceSubmodules(
  loaded: Loaded,
  parsed: Map<string, Submodule[]>,
  filtering: FilterContext,
): Promise<SourceSubmodules> {
  const { source, usage } = filtering;
  const byTree = new Map<string, Submodule[]>();
  const byBlob = new Map<string, Submodule[]>();
  const isUnwanted = loaded.survey.gitmodules.size === 0 || isExcluded(".gitmodules", source.config.paths, usage);
  for (const { id, tree } of isUnwanted ? [] : loaded.commits.values()) {
    const blob = loaded.survey.gitmodules.get(loaded.raw.get(id)!.tree);
    if (blob === undefined || source.config.stripBlobIds.has(blob)) continue;
    if (!byBlob.has(blob))
      byBlob.set(
        blob,
        await applyRules(parsed.get(blob) ?? (await readGitmodules(source.git, blob)) ?? [], id, filtering),
      );
    byTree.set(tree, byBlob.get(blob)!);
  }
  return { byTree, url: await baseUrl(source, [...byBlob.values()].flat()) };
}

async function applyRules(submodules: Submodule[], commit: string, filtering: FilterContext): Promise<Submodule[]> {
  const {
    source: { config },
    hooks,
    usage,
  } = filtering;
  const clean = (text: string): string => fromByteString(usage.replace(config.replaceText, toByteString(text)));
  const kept: Submodule[] = [];
  for (const submodule of submodules) {
    const written = settingOf(submodule, "path") ?? "";
    const path =
      hasPathRules(config.paths) || hooks.has("filename") ? await targetOf(written, commit, filtering) : written;
    if (path === undefined) continue;
    kept.push({
      name: clean(submodule.name),
      settings: submodule.settings.map(([key, value]) => [key, key === "path" ? path : clean(value)]),
    });
  }
  return kept;
}

/** The source's own URL, or for a local clone, its origin's. */
async function baseUrl(
  { config: { location }, origin, findings }: OpenedSource,
  submodules: Submodule[],
): Promise<string> {
  if (!submodules.some((submodule) => isRelativeUrl(settingOf(submodule, "url") ?? "")))
    return withoutCredentials(location.url);
  const originUrl =
    origin.kind === "local" ? await origin.git.text(["config", "remote.origin.url"], { allow: [1] }) : "";
  const url = isRelativeUrl(originUrl)
    ? resolve(location.url, originUrl)
    : withoutCredentials(originUrl || location.url);
  if (isAbsolute(url)) {
    findings.warn(
      "submodule-url",
      "Its relative submodule URLs become paths on this machine. To get URLs that work elsewhere, give the source an origin, or name its URL in the config.",
    );
  }
  return url;
}
