import type { Verification } from "../../core/report/report.js";
import type { Warning } from "../../core/warning.js";
import { sum } from "../../lib/collections.js";
import { formatCount, printable } from "../../lib/text/display.js";
import { section, table, type TerminalLayout } from "../../lib/text/terminal.js";
import type { Outcome } from "./apply-cutover.js";
import { repoKey } from "./marks.js";
import type { Step } from "./model.js";

/** What `cutover` did, or without `apply` would do. It is what `--json` prints. */
export interface CutoverReport {
  ok: true;
  applied: boolean;
  monorepo: string;
  repos: CutoverRepo[];
  /** The kinds of things that no cut-over moves. */
  notMoved: string[];
  warnings: Warning[];
  verification: Verification;
}

export interface CutoverRepo {
  name: string;
  url: string;
  /** What this run writes. `closed` counts originals. */
  counts: Record<keyof typeof COUNTED, number>;
  /** Whether it is archived after the run. */
  archived: boolean;
  /** All its issues and pull requests that the monorepo has, also from earlier runs. */
  numbers: { kind: "issue" | "pull"; old: number; new: number; url: string }[];
}

const COUNTED = {
  labels: ["label", "label"],
  milestones: ["milestone", "milestone"],
  issues: ["issue", "issue"],
  transferred: ["transfer", "transferred issue"],
  comments: ["comment", "comment"],
  pullRequests: ["pull", "pull request"],
  releases: ["release", "release"],
  files: ["file", "release file"],
  closed: ["close", "closed original"],
} as const satisfies Record<string, readonly [Step["type"], string]>;

const NOT_MOVED = [
  "wikis",
  "discussions",
  "projects",
  "secrets",
  "webhooks",
  "protection rules",
  "reviews",
  "comments on pull requests",
  "closed pull requests",
  "assignees",
  "due dates of issues",
  "reactions",
];

export function describeCutover({ plan, steps }: Outcome): Pick<CutoverReport, "monorepo" | "repos" | "notMoved"> {
  const repos = plan.olds.map(({ name, repo }): CutoverRepo => {
    const count = (wanted: Step["type"]): number =>
      sum(steps, ({ type, old }) => Number(type === wanted && old.name === name));
    const own = repoKey(repo);
    const numbers = [...plan.copies].flatMap(([key, copy]) => {
      const [owner, , old] = key.split("/");
      return owner === own ? { kind: copy.kind, old: Number(old), new: copy.number, url: copy.url } : [];
    });
    return {
      name,
      url: repo.url,
      counts: Object.fromEntries(
        Object.entries(COUNTED).map(([key, [type]]) => [key, count(type)]),
      ) as CutoverRepo["counts"],
      archived: repo.archived || count("archive") > 0,
      numbers: numbers.sort((a, b) => a.old - b.old),
    };
  });
  return { monorepo: plan.monorepo.repo.url, repos, notMoved: NOT_MOVED };
}

export function formatCutover({ applied, monorepo, repos, notMoved }: CutoverReport, layout: TerminalLayout): string {
  const rows = repos.map(({ name, counts, archived }) => {
    const parts = Object.entries(COUNTED).flatMap(([key, [, noun]]) => {
      const count = counts[key as keyof typeof COUNTED];
      return count > 0 ? formatCount(count, noun) : [];
    });
    return [name, `${parts.join(", ") || "nothing new"}; ${archived ? "archived" : "not archived"}`];
  });
  const numbers = repos.flatMap(({ name, numbers: all }) =>
    all.map(({ kind, old, url }) => [name, kind === "pull" ? "pull request" : "issue", String(old), "→", url]),
  );
  return [
    layout.bold(`${applied ? "Cut" : "Would cut"} over ${formatCount(repos.length, "repo")} to ${printable(monorepo)}`),
    ...table(layout, rows),
    ...section(layout, "New numbers", table(layout, numbers), 10),
    "",
    `Not moved: ${notMoved.join(", ")}.`,
    ...(applied ? [] : ["Nothing was changed. Add --apply to do it."]),
  ].join("\n");
}
