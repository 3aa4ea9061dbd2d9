import { formatCount, formatSize } from "../../../lib/text/display.js";
import type { Decision, Setting } from "../analysis.js";
import type { SourceAnalysis } from "../analyze-source.js";
import { LARGE_MIB, largestOfEachFile } from "../sizes.js";
import type { FileVersion } from "../versions.js";

const GITHUB_LIMIT = 100 * 1024 * 1024;

export function decideLargeFiles(analyses: readonly SourceAnalysis[]): Decision | undefined {
  const found = analyses.map(judgeSource);
  const files = found.flatMap(({ rows }) => rows).sort((a, b) => b.bytes - a.bytes);
  if (files.length === 0) return undefined;
  return {
    code: "large-files",
    title: `${formatCount(files.length, "file is", "files are")} larger than ${LARGE_MIB} MiB`,
    rows: files.map(({ cells }) => cells),
    advice:
      'Every clone downloads every version of them, and GitHub refuses a file over 100 MiB. These lines keep all versions in Git LFS, so that a clone downloads only those that it checks out. To drop the large versions instead, set "stripBlobsBiggerThan", with "stripKeepsTip": true to spare the current ones.',
    settings: found.flatMap((each) => each.settings),
  };
}

function judgeSource({ source: { name, config }, largeVersions }: SourceAnalysis): {
  rows: { bytes: number; cells: string[] }[];
  settings: Setting[];
} {
  const { stripBlobsBiggerThan, stripOnlyIn, lfsBiggerThan, lfsPaths, lfs } = config;
  // Whoever has set a limit, or where it applies, has decided. Only what cannot be pushed is left to say.
  const hasOwnLimit = (stripBlobsBiggerThan ?? stripOnlyIn ?? lfsBiggerThan) !== undefined;
  const isMoved = ({ path, bytes }: FileVersion): boolean =>
    bytes > (lfsBiggerThan ?? Infinity) || lfsPaths.some(({ matches }) => matches(path));
  const versions = largeVersions.filter(
    (version) => !isMoved(version) && (!hasOwnLimit || version.bytes > GITHUB_LIMIT),
  );
  const set = (key: string, value: Setting["value"]): Setting => ({ place: "repo", repo: name, key, value });
  const settings = [set("lfsBiggerThan", `${hasOwnLimit ? 100 : LARGE_MIB}M`), ...(lfs ? [] : [set("lfs", true)])];
  return {
    rows: largestOfEachFile(versions).map(({ name: path, bytes, exists, versions: count }) => ({
      bytes,
      cells: [name, path, formatSize(bytes), formatCount(count, "large version"), exists ? "" : "deleted"],
    })),
    settings: versions.length > 0 ? settings : [],
  };
}
