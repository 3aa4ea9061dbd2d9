import type {
  Drift,
  PushResult,
  Report,
  SyncReport,
  TimelineEntry,
  Verification,
  VerifyResult,
} from "../../core/report/report.js";
import { sum } from "../../lib/collections.js";
import { formatCount, formatDay, formatList, formatNumber, printable, shortHash } from "../../lib/text/display.js";
import { shortRef } from "../../lib/text/ref-name.js";
import { clip, MAX_REPOS_SHOWN, section, sparkline, table, type TerminalLayout } from "../../lib/text/terminal.js";
import { type ActiveRepos, activeRepos } from "./active-repos.js";
import { checklistLines } from "./checklist.js";
import { groupNotCompared, groupWarnings } from "./grouping.js";

/** The sentence that a report opens with. */
export function headline({ status, dryRun, repos, commits, branches, tags }: Report): string {
  if (status === "unchanged") return "Nothing new: the output is up to date";
  const counts = [
    formatCount(commits, status === "merged" ? "commit" : "new commit"),
    formatCount(branches, "branch", "branches"),
    formatCount(tags, "tag"),
  ];
  const verb = { merged: dryRun ? "Would merge" : "Merged", updated: dryRun ? "Would update from" : "Updated from" }[
    status
  ];
  return `${verb} ${formatCount(repos.length, "repo")}: ${counts.join(", ")}`;
}

/** The totals that are not zero, such as `3 repairs`. */
export function sideEffects({ repos, citations, repairs }: Report): string[] {
  const totals: [number, string, string?][] = [
    [citations.rewritten, "hash rewritten in a message", "hashes rewritten in messages"],
    [sum(repos, (repo) => repo.pruned), "commit pruned", "commits pruned"],
    [sum(repos, (repo) => repo.folded), "commit squashed into its merge", "commits squashed into their merges"],
    [repairs.length, "repair"],
    [sum(repos, (repo) => repo.signaturesRemoved), "signature removed", "signatures removed"],
    [sum(repos, (repo) => repo.notes), "note"],
    [sum(repos, (repo) => repo.lfsObjects), "LFS object"],
  ];
  return totals.filter(([total]) => total > 0).map((total) => formatCount(...total));
}

/** Formats a run's result for a terminal. A dry run also shows the plan. */
export function formatSummary(report: Report, layout: TerminalLayout): string {
  const title = layout.bold(`${headline(report)} (${report.seconds.toFixed(1)} s)`);
  if (report.status === "unchanged") return [title, ...checklistLines(report, layout)].join("\n");
  const effects = sideEffects(report);
  const active = activeRepos(report);
  return [
    title,
    ...section(layout, active.heading, repoLines(active, layout), 20),
    ...(active.repos.length > 0 && active.others ? [`  ${active.others}`] : []),
    ...(report.dryRun || layout.verbose ? planLines(report, layout) : []),
    ...checklistLines(report, layout),
    ...section(layout, "Not compared", notComparedLines(report.verification, layout), 10),
    "",
    ...(report.status === "merged" && !report.dryRun
      ? ['To see whether the projects still work, run "merge-repos test".']
      : []),
    ...(effects.length > 0 ? [`${effects.join(", ")}.`] : []),
    `${formatChecked(report.verification)} ${formatCount(groupWarnings(report.warnings).length, "warning")}.`,
    report.dryRun
      ? `Dry run: nothing was written to ${printable(report.output)}`
      : `Result: ${printable(report.output)}`,
  ].join("\n");
}

export function formatVerification(verification: VerifyResult, layout: TerminalLayout): string {
  const { drift, pullRequest, heldRefs } = verification;
  const compared = verification.compared.map((what) => `  ${printable(what)}`);
  const lines = [
    ...section(layout, "Compared", compared),
    ...section(layout, "Not compared", notComparedLines(verification, layout)),
    ...drift.flatMap(({ repo, files }) =>
      section(layout, `Files that differ from ${printable(repo)}`, table(layout, files.map(driftRow)), 20),
    ),
    ...section(layout, "Waiting in a pull request", pullRequest ? [`  ${printable(pullRequest.branch)}`] : []),
    ...section(
      layout,
      "Held beside a ref of the same name",
      heldRefs.map((ref) => `  ${printable(shortRef(ref))}`),
      20,
    ),
  ];
  return [layout.bold(`No faults. ${formatChecked(verification)}`), ...lines].join("\n");
}

function driftRow({ path, change, commits }: Drift["files"][number]): string[] {
  return [change, path, formatList(commits.map(shortHash), 3)];
}

export function formatPush({ refs, lfsObjects, batches, remote }: PushResult): string {
  if (refs.length === 0) return `Nothing to push: ${printable(remote)} is up to date.`;
  return `Pushed ${formatCount(refs.length, "ref")} and ${formatCount(lfsObjects, "LFS object")} to ${printable(remote)} in ${formatCount(batches, "batch", "batches")}.`;
}

export function formatSync(report: SyncReport, layout: TerminalLayout): string {
  const { url, action } = report.pullRequest ?? {};
  return [
    formatSummary(report, layout),
    ...(report.cached === false && report.status !== "merged"
      ? ['Each sync fetches the monorepo\'s files again. Set "cacheDir" to keep them.']
      : []),
    ...(report.push ? [formatPush(report.push)] : []),
    ...(url ? [`Pull request ${action}: ${printable(url)}`] : []),
  ].join("\n");
}

function formatChecked({ commits, refs }: Verification): string {
  return `Checked ${formatCount(commits, "commit")} and ${formatCount(refs, "ref")} against the sources.`;
}

function notComparedLines({ notCompared }: Verification, { verbose }: TerminalLayout): string[] {
  return groupNotCompared(notCompared, verbose ? Infinity : MAX_REPOS_SHOWN).map((what) => `  ${printable(what)}`);
}

function repoLines({ repos, spansDays }: ActiveRepos, layout: TerminalLayout): string[] {
  const { columns, widthOf } = layout;
  const label = (name: string, dir: string): string =>
    clip(name === dir ? name : `${name} → ${dir}`, Math.max(12, columns >> 1), widthOf);
  const rows = table(
    layout,
    repos.map(({ name, dir, commits }) => [label(name, dir), formatNumber(commits)]),
    [1],
  );
  if (!spansDays || rows.length === 0) return rows;
  const width = Math.min(60, columns - widthOf(rows[0]!) - 3);
  return width < 8 ? rows : rows.map((row, index) => `${row}  ${sparkline(repos[index]!.activity, width)}`);
}

function planLines({ repos, timeline, repairs }: Report, layout: TerminalLayout): string[] {
  const refs = repos.flatMap(({ name, refs: renamed }) =>
    renamed.map(({ from, to }) => [name, from.slice("refs/".length), "→", shortRef(to)]),
  );
  const entry = ({ date, commit, repo, subject }: TimelineEntry): string[] => [
    formatDay(date),
    shortHash(commit),
    repo,
    subject,
  ];
  const entries = table(layout, [...timeline.first, ...timeline.last].map(entry)).map((line) =>
    clip(line, layout.columns, layout.widthOf),
  );
  if (timeline.commits > entries.length)
    entries.splice(timeline.first.length, 0, `  … ${formatNumber(timeline.commits - entries.length)} more`);
  return [
    ...section(layout, "Renamed refs", table(layout, refs), 20),
    ...section(layout, "Commits on the default branch (first parents, oldest first)", entries),
    ...section(
      layout,
      "Repairs",
      table(
        layout,
        repairs.map(({ repo, object, what }) => [repo, shortHash(object), what]),
      ),
      10,
    ),
  ];
}
