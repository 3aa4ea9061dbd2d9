import { formatCount } from "../../../lib/text/display.js";
import { isWithin, joinPath } from "../../../lib/text/paths.js";
import { mapPath } from "../../../stages/filter/paths.js";
import { RuleUsage } from "../../../stages/filter/rule-usage.js";
import type { Decision, Setting } from "../analysis.js";
import type { SourceAnalysis } from "../analyze-source.js";

export function decideMovedBeforehand(analyses: readonly SourceAnalysis[]): Decision | undefined {
  const found = analyses.flatMap(({ source, movedInto: folder }) => {
    const { paths, followRenames } = source.config;
    const target = (path: string): string | undefined => mapPath(path, paths, new RuleUsage());
    // The config has settled it if a file gets the same path before the move and after it.
    const isSettled = followRenames || (target("x") !== undefined && target("x") === target(`${folder}/x`));
    return folder && !isSettled && isWithin(folder, paths.subdirectory) ? { source, folder } : [];
  });
  if (found.length === 0) return undefined;
  return {
    code: "moved-beforehand",
    title: `${formatCount(found.length, "repo was", "repos were")} moved into a folder beforehand`,
    rows: found.map(({ source: { name, dir, config }, folder }) => [
      name,
      config.paths.subdirectory
        ? `loses its history before the move into ${folder}`
        : `would be in ${joinPath(dir, folder)}`,
    ]),
    advice:
      "merge-repos moves each repo into its folder itself. These lines undo the earlier move in all of history, so the files keep their commits and land there once.",
    settings: found.flatMap(({ source: { name, config }, folder }) => {
      const set = (key: string, value: Setting["value"]): Setting => ({ place: "repo", repo: name, key, value });
      return [
        ...(config.paths.subdirectory ? [set("subdirectory", ".")] : []),
        set("rename", { [`${folder}/`]: "", ...config.written.withDefaults.rename }),
      ];
    }),
  };
}
