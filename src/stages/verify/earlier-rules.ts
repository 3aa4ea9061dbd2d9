import type { SourceConfig } from "../../core/config/config.js";
import { FILTER_KEYS } from "../../core/model/source.js";
import type { Settings } from "../../core/state/accepted.js";
import { groupBy } from "../../lib/collections.js";
import { formatCount } from "../../lib/text/display.js";
import type { CheckedCommits } from "./check-commits.js";
import type { CheckedSource, Checker } from "./checker.js";

const FILE_KEYS = [...FILTER_KEYS, "followRenames"].filter((key) => key !== "mailmap" && key !== "replaceMessage");

/**
 * The config that says what became of the files in the runs that had the `earlier` settings. The state has only digests,
 * so that is known if there was no rule for files then, or if those rules are still the same. Otherwise it is undefined.
 */
function fileRulesOf(
  { source: { config }, record }: CheckedSource,
  earlier: Settings | undefined,
): SourceConfig | undefined {
  if (!earlier) return config;
  if (FILE_KEYS.every((key) => !earlier[key])) {
    const paths = { include: undefined, exclude: [], subdirectory: "", rename: [] };
    return {
      ...config,
      paths,
      replaceText: [],
      stripBlobIds: new Set(),
      stripBlobsBiggerThan: undefined,
      lfsPaths: [],
      lfsBiggerThan: undefined,
    };
  }
  const goesByTip = config.stripKeepsTip || config.followRenames;
  return !goesByTip && FILE_KEYS.every((key) => earlier[key] === record.settings[key]) ? config : undefined;
}

/** A source's claims in groups that had the same rules. It lists those whose rules are not known, and leaves them out. */
export function byRules(checker: Checker, result: CheckedCommits): CheckedCommits[] {
  const { checked } = result;
  if (!checked.record.accepted) return [result];
  return [...groupBy(result.claims, ({ earlier }) => earlier)].flatMap(([earlier, claims]) => {
    const config = fileRulesOf(checked, earlier);
    if (config) return { ...result, checked: { ...checked, source: { ...checked.source, config } }, claims };
    checker.skip(
      checked,
      `the files of ${formatCount(new Set(claims.map(({ sourceCommit }) => sourceCommit)).size, "commit")} that earlier filter rules made`,
    );
    return [];
  });
}
