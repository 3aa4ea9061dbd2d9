import type { Warning } from "../../core/warning.js";
import { groupBy } from "../../lib/collections.js";
import { formatList } from "../../lib/text/display.js";

/** A warning as it is shown: once, for all the repos that it applies to. */
export interface WarningGroup extends Pick<Warning, "code" | "message" | "paths"> {
  /** Each is a repo's name, with its own count if the warning has one. Empty for a warning about the whole run. */
  readonly repos: readonly string[];
}

/** The end that `countedWarning` gives a message, such as ` (3 references)`. */
const TRAILING_COUNT = /(?<=\.) \(\d[\d,]* [a-z ]+\)$/;

/** Joins the warnings that are the same for several repos, or differ only in the count at their end. */
export function groupWarnings(warnings: readonly Warning[]): WarningGroup[] {
  const withoutCount = (message: string): string => message.replace(TRAILING_COUNT, "");
  const groups = groupBy(warnings, ({ code, repo, message, paths }) =>
    JSON.stringify([code, repo ? withoutCount(message) : [message], paths]),
  );
  return Array.from(groups.values(), (group) => {
    const { code, message, paths } = group[0]!;
    const repos = group.flatMap((each) =>
      each.repo ? each.repo + (TRAILING_COUNT.exec(each.message)?.[0] ?? "") : [],
    );
    return { code, paths, repos: [...new Set(repos)], message: repos.length > 0 ? withoutCount(message) : message };
  });
}

/** Joins the lines `<repo>: <what>` that say the same of several repos. A joined line names at most `maxRepos`. */
export function groupNotCompared(lines: readonly string[], maxRepos = Infinity): string[] {
  const parts = lines.map((line) => {
    const colon = line.indexOf(": ");
    return colon < 0 ? { repo: [], rest: line } : { repo: [line.slice(0, colon)], rest: line.slice(colon) };
  });
  return Array.from(
    groupBy(parts, ({ rest }) => rest),
    ([rest, group]) =>
      formatList(
        group.flatMap(({ repo }) => repo),
        maxRepos,
      ) + rest,
  );
}
