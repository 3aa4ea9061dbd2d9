import { groupBy } from "../../collections.js";
import type { Config } from "../../config/config.js";
import { applyReplacement } from "../../config/replacements.js";
import type { Leftover } from "../../model/inspection.js";
import { pathWarning, PATHS_SHOWN } from "../../model/warning.js";
import type { Warning } from "../../report/report.js";
import { fromByteString, toByteString } from "../../text/bytes.js";
import { formatList } from "../../text/display.js";
import { listTextRules } from "./leftover-search.js";

/** What each kind of place is called, and which key removes a match from it. */
const KINDS: Record<Exclude<Leftover["kind"], "absentLfs">, [string, string]> = {
  binary: ["binary or UTF-16 files", 'Drop them with "exclude", or single versions with "stripBlobIds".'],
  lfs: ["LFS objects", 'Drop their files with "exclude", or single pointers with "stripBlobIds".'],
  text: [
    "text files",
    'Give this repo the rule in "replaceText", and check that "replaceTextOnlyIn" covers them and that no hook puts it back.',
  ],
  path: ["paths", 'Change them with "rename", or drop them with "exclude".'],
  message: ["messages", 'Add the rule to "replaceMessage".'],
  note: ["notes", 'Add the rule to "replaceMessage", or set "notes": false.'],
  person: ["names or e-mail addresses", 'Change them with "mailmap".'],
  ref: ["ref names", 'Leave them out with "branches", "tags" or "notes", or rename them in the source.'],
};

/** One warning for each kind of place in which a source still has a match. */
export function warnOfLeftovers(repo: string, leftovers: readonly Leftover[]): Warning[] {
  return [...groupBy(leftovers, ({ kind }) => kind)].flatMap(([kind, group]) => {
    const places = [...new Set(group.map(({ place }) => place))];
    const rules = formatList([...new Set(group.flatMap(({ rule }) => rule ?? []))], 3);
    const describe = (list: string): string =>
      kind === "absentLfs"
        ? `These LFS objects of earlier runs are not on this machine, and were not searched for what "replaceText" matches: ${list}. Fetch them with "git lfs fetch --all", and search them yourself.`
        : `The output still has text that ${rules} matches, in these ${KINDS[kind][0]}: ${list}. ${KINDS[kind][1]}`;
    return pathWarning("secret-remains", places, describe, repo);
  });
}

/** Puts `***` in place of what `replaceText` matches, in the paths that warnings name. */
export function hideMatches(warnings: readonly Warning[], { sources }: Config): readonly Warning[] {
  const rules = listTextRules(sources).map(({ pattern }) => ({ pattern, replacement: () => "***" }));
  const hide = (path: string): string =>
    fromByteString(rules.reduce((text, rule) => applyReplacement(rule, text) ?? text, toByteString(path)));
  return warnings.map((warning) => {
    if (!warning.paths || rules.length === 0) return warning;
    const paths = warning.paths.map(hide);
    return {
      ...warning,
      paths,
      message: warning.message.replace(formatList(warning.paths, PATHS_SHOWN), () => formatList(paths, PATHS_SHOWN)),
    };
  });
}
