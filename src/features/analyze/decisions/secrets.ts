import { formatCount } from "../../../lib/text/display.js";
import type { Decision } from "../analysis.js";
import type { SourceAnalysis } from "../analyze-source.js";
import { extendList, pathPattern } from "./settings.js";

export function decideSecrets(analyses: readonly SourceAnalysis[]): Decision | undefined {
  const found = analyses.flatMap(({ source, secretVersions }) => {
    const files = new Map(secretVersions.map((version) => [version.path, version]));
    return files.size > 0 ? { source, files: [...files.keys()].sort().map((path) => files.get(path)!) } : [];
  });
  const rows = found.flatMap(({ source, files }) =>
    files.map(({ path, what, exists }) => [source.name, path, what, exists ? "" : "deleted, but still in history"]),
  );
  if (rows.length === 0) return undefined;
  return {
    code: "secret-files",
    title: formatCount(rows.length, "file looks like it holds a secret", "files look like they hold secrets"),
    rows,
    advice:
      "Everyone who can clone the monorepo will be able to read them. Drop them from all of history, and change any real secret, because the old repository still has it.",
    settings: found.map(({ source, files }) =>
      extendList(
        source.config,
        "exclude",
        files.map(({ path }) => pathPattern(path)),
      ),
    ),
  };
}
