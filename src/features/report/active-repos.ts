import type { RepoReport, Report } from "../../core/report/report.js";
import { formatCount, formatDay } from "../../lib/text/display.js";

/** What the terminal and the page both show of a run's commits over time. */
export interface ActiveRepos {
  readonly heading: string;
  /** The repos that brought commits. */
  readonly repos: readonly RepoReport[];
  /** False if all commits are of one day, when a chart over time would say nothing. */
  readonly spansDays: boolean;
  /** A sentence about the other repos, if there are any. */
  readonly others: string | undefined;
}

export function activeRepos({ repos: all, period, status }: Report): ActiveRepos {
  const [from, to] = [formatDay(period.from), formatDay(period.to)];
  const repos = all.filter(({ commits }) => commits > 0);
  const idle = all.length - repos.length;
  const lack = status === "merged" ? "no commits" : "no new commits";
  return {
    heading: from === to ? `Commits on ${from}` : `Commits from ${from} to ${to}`,
    repos,
    spansDays: from !== to,
    others: idle > 0 ? `${formatCount(idle, "other repo has", "other repos have")} ${lack}.` : undefined,
  };
}
