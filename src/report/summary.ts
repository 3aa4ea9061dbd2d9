import { sum } from "../collections.js";
import { count, day, number, printable, short, some } from "../text/display.js";
import { shortRef } from "../text/ref-name.js";
import type { Report, TimelineEntry, Verification } from "./report.js";
import { clip, type Layout, section, sparkline, table } from "./terminal.js";

/** The sentence that a report opens with. */
export function headline({ status, dryRun, repos, commits, branches, tags }: Report): string {
  if (status === "unchanged") return "Nothing new: the output is up to date";
  const counts = [
    count(commits, status === "merged" ? "commit" : "new commit"),
    count(branches, "branch", "branches"),
    count(tags, "tag"),
  ];
  const verb = { merged: dryRun ? "Would merge" : "Merged", updated: dryRun ? "Would update from" : "Updated from" }[
    status
  ];
  return `${verb} ${count(repos.length, "repo")}: ${counts.join(", ")}`;
}

/** The totals that are not zero, such as `3 repairs`. */
export function sideEffects({ repos, citations, repairs }: Report): string[] {
  const totals: [number, string, string?][] = [
    [citations.rewritten, "cited hash rewritten", "cited hashes rewritten"],
    [sum(repos, (repo) => repo.pruned), "commit pruned", "commits pruned"],
    [sum(repos, (repo) => repo.folded), "commit folded", "commits folded"],
    [repairs.length, "repair"],
    [sum(repos, (repo) => repo.signaturesRemoved), "signature removed", "signatures removed"],
    [sum(repos, (repo) => repo.notes), "note"],
    [sum(repos, (repo) => repo.lfsObjects), "LFS object"],
  ];
  return totals.filter(([total]) => total > 0).map((total) => count(...total));
}

/** The result for a terminal. A dry run also shows the plan. */
export function formatSummary(report: Report, layout: Layout): string {
  const title = layout.bold(`${headline(report)} (${report.seconds.toFixed(1)} s)`);
  if (report.status === "unchanged") return title;
  const effects = sideEffects(report);
  const todo = report.todo.flatMap(({ message, paths }) => [
    `  ${message}`,
    `    ${some(paths, layout.verbose ? Infinity : 4)}`,
  ]);
  return [
    title,
    ...section(
      layout,
      `Commits from ${day(report.period.from)} to ${day(report.period.to)}`,
      report.commits > 0 ? repoLines(report, layout) : [],
      20,
    ),
    ...(report.dryRun || layout.verbose ? planLines(report, layout) : []),
    ...section(layout, "Left to do", todo),
    ...section(
      layout,
      "Not compared",
      report.verification.notCompared.map((what) => `  ${printable(what)}`),
      10,
    ),
    "",
    ...(effects.length > 0 ? [`${effects.join(", ")}.`] : []),
    `${checked(report.verification)} ${count(report.warnings.length, "warning")}.`,
    report.dryRun
      ? `Dry run: nothing was written to ${printable(report.output)}`
      : `Result: ${printable(report.output)}`,
  ].join("\n");
}

export function formatVerification(verification: Verification, layout: Layout): string {
  const list = (items: string[]): string[] => items.map((item) => `  ${printable(item)}`);
  const lines = [
    ...section(layout, "Compared", list(verification.compared)),
    ...section(layout, "Not compared", list(verification.notCompared)),
  ];
  return [layout.bold(`No faults. ${checked(verification)}`), ...lines].join("\n");
}

function checked({ commits, refs }: Verification): string {
  return `Checked ${count(commits, "commit")} and ${count(refs, "ref")} against the sources.`;
}

function repoLines({ repos }: Report, { columns }: Layout): string[] {
  const label = (name: string, dir: string): string =>
    clip(name === dir ? name : `${name} → ${dir}`, Math.max(12, columns >> 1));
  const rows = table(
    repos.map(({ name, dir, commits }) => [label(name, dir), number(commits)]),
    [1],
  );
  const width = Math.min(60, columns - rows[0]!.length - 3);
  return width < 8 ? rows : rows.map((row, index) => `${row}  ${sparkline(repos[index]!.activity, width)}`);
}

function planLines({ repos, timeline, repairs }: Report, layout: Layout): string[] {
  const refs = repos.flatMap(({ name, refs: renamed }) =>
    renamed.map(({ from, to }) => [name, from.slice("refs/".length), "→", shortRef(to)]),
  );
  const entry = ({ date, commit, repo, subject }: TimelineEntry): string[] => [day(date), short(commit), repo, subject];
  const entries = table([...timeline.first, ...timeline.last].map(entry)).map((line) => clip(line, layout.columns));
  if (timeline.commits > entries.length)
    entries.splice(timeline.first.length, 0, `  … ${number(timeline.commits - entries.length)} more`);
  return [
    ...section(layout, "Renamed refs", table(refs), 20),
    ...section(layout, "Timeline", entries),
    ...section(layout, "Repairs", table(repairs.map(({ repo, object, what }) => [repo, short(object), what])), 10),
  ];
}
