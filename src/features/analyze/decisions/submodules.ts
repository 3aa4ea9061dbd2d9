import { formatCount, formatList } from "../../../lib/text/display.js";
import { joinPath } from "../../../lib/text/paths.js";
import type { Decision } from "../analysis.js";
import type { SourceAnalysis } from "../analyze-source.js";

export function decideSubmodules(analyses: readonly SourceAnalysis[]): Decision | undefined {
  const dirs = new Set(analyses.map(({ source }) => source.dir));
  const found = analyses.flatMap(({ source: { name, dir, config }, currentSubmodules }) => {
    const isDecided = config.written.withDefaults.submodules !== undefined || config.applyReplaceRefs;
    // Another source may have been given a submodule's place.
    const paths = isDecided ? [] : currentSubmodules.filter((path) => !dirs.has(joinPath(dir, path)));
    return paths.length > 0 ? { name, paths, isAll: paths.length === currentSubmodules.length } : [];
  });
  if (found.length === 0) return undefined;
  return {
    code: "submodules",
    title: `${formatCount(found.length, "repo has", "repos have")} submodules`,
    rows: found.map(({ name, paths }) => [name, formatList(paths)]),
    advice:
      'They stay submodules of the monorepo. These lines give every commit the files that it pinned instead, and bring the submodules\' commits along. To keep them as they are, set "submodules": "keep".',
    settings: found.map(({ name, paths, isAll }) => ({
      place: "repo",
      repo: name,
      key: "submodules",
      value: isAll ? "inline" : paths,
    })),
  };
}
