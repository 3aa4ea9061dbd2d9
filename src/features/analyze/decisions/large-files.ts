import { formatCount, formatSize } from "../../../lib/text/display.js";
import type { Decision, Setting } from "../analysis.js";
import type { SourceAnalysis } from "../analyze-source.js";
import { LARGE_MIB, largestOfEachFile } from "../sizes.js";
import type { FileVersion } from "../versions.js";
import { extendList, pathPattern } from "./settings.js";

const GITHUB_LIMIT = 100 * 1024 * 1024;

export function decideLargeFiles(analyses: readonly SourceAnalysis[]): Decision | undefined {
  const found = analyses.map(judgeSource);
  const files = found.flatMap(({ rows }) => rows).sort((a, b) => b.bytes - a.bytes);
  if (files.length === 0) return undefined;
  const settings = found.flatMap((each) => each.settings);
  const has = (key: string): boolean => settings.some((setting) => setting.key === key);
  return {
    code: "large-files",
    title: `${formatCount(files.length, "file is", "files are")} larger than ${LARGE_MIB} MiB`,
    rows: files.map(({ cells }) => cells),
    advice: [
      "Every clone downloads every version of them, and GitHub refuses a file over 100 MiB.",
      has("stripBlobsBiggerThan") && "The size limit drops the large versions from history.",
      has("stripKeepsTip") && '"stripKeepsTip" spares those that the default branch has now.',
      has("exclude") && '"exclude" drops a file altogether, so add it again with Git LFS if it is still needed.',
    ]
      .filter(Boolean)
      .join(" "),
    settings,
  };
}

function judgeSource({ source: { name, config }, largeVersions }: SourceAnalysis): {
  rows: { bytes: number; cells: string[] }[];
  settings: Setting[];
} {
  const isRefused = ({ bytes }: FileVersion): boolean => bytes > GITHUB_LIMIT;
  // Whoever has set a limit, or where it applies, has decided. Only what cannot be pushed is left to say.
  const hasOwnLimit = config.stripBlobsBiggerThan !== undefined || config.stripOnlyIn !== undefined;
  const versions = hasOwnLimit ? largeVersions.filter(isRefused) : largeVersions;
  const excluded = new Set(
    versions.filter((version) => isRefused(version) && (hasOwnLimit || version.isCurrent)).map(({ path }) => path),
  );
  const limited = versions.filter(({ path }) => !excluded.has(path));
  const set = (key: string, value: Setting["value"]): Setting => ({ place: "repo", repo: name, key, value });
  return {
    rows: largestOfEachFile(versions).map(({ name: path, bytes, exists, versions: count }) => ({
      bytes,
      cells: [name, path, formatSize(bytes), formatCount(count, "large version"), exists ? "" : "deleted"],
    })),
    settings: [
      ...(limited.length > 0 ? [set("stripBlobsBiggerThan", `${LARGE_MIB}M`)] : []),
      ...(limited.some(({ isCurrent }) => isCurrent) ? [set("stripKeepsTip", true)] : []),
      ...(excluded.size > 0 ? [extendList(config, "exclude", [...excluded].sort().map(pathPattern))] : []),
    ],
  };
}
