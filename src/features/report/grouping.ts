import type { Warning } from "../../core/warning.js";
import { groupBy } from "../../lib/collections.js";
import { formatList } from "../../lib/text/display.js";

/** A warning as it is shown: once, for all the repos that it applies to. */
export interface WarningGroup extends Pick<Warning, "code" | "message" | "paths"> {
  /** Each is a repo's name, with its own count if the warning has one. Empty for a warning about the whole run. */
  readonly repos: readonly string[];
}

/** Joins the warnings that are the same for several repos, or differ only in their count. */
export function groupWarnings(warnings: readonly Warning[]): WarningGroup[] {
  const split = warnings.map(({ count, message, ...rest }) => {
    const suffix = count ? ` (${count})` : "";
    return {
      ...rest,
      message: message.slice(0, message.length - suffix.length),
      repo: rest.repo && rest.repo + suffix,
    };
  });
  const groups = groupBy(split, ({ code, repo, message, paths }) => JSON.stringify([code, !repo, message, paths]));
  return Array.from(groups.values(), (group) => {
    const { code, message, paths } = group[0]!;
    return { code, message, paths, repos: [...new Set(group.flatMap(({ repo }) => repo ?? []))] };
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
