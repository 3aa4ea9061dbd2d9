import { sum } from "../../lib/collections.js";
import { formatCount, formatList } from "../../lib/text/display.js";
import { shortRef } from "../../lib/text/ref-name.js";
import { section, table, type TerminalLayout } from "../../lib/text/terminal.js";
import type { ExportedRepo, ExportReport } from "../export/export-report.js";

export function formatExport({ repos, dryRun, seconds }: ExportReport, layout: TerminalLayout): string {
  const changed = repos.filter(({ status }) => status !== "unchanged");
  if (changed.length === 0)
    return layout.bold(
      `Nothing to export: ${formatCount(repos.length, "repository is", "repositories are")} up to date (${seconds.toFixed(1)} s)`,
    );
  const exported = changed.filter(({ status }) => status === "exported");
  const commits = formatCount(
    sum(exported, (repo) => repo.commits.length),
    "commit",
  );
  const stopped = changed.length > exported.length ? `; ${changed.length - exported.length} stopped` : "";
  return [
    layout.bold(
      `${dryRun ? "Would export" : "Exported"} ${commits} to ${formatCount(exported.length, "repository", "repositories")}${stopped} (${seconds.toFixed(1)} s)`,
    ),
    ...section(
      layout,
      "Repos",
      table(
        layout,
        changed.map((repo) => [repo.name, repo.remote, describe(repo)]),
      ),
      20,
    ),
    ...(dryRun ? ["", "Dry run: nothing was pushed."] : []),
  ].join("\n");
}

function describe({ status, commits, refs, lfsObjects }: ExportedRepo): string {
  if (status === "stopped") return "stopped";
  const objects = lfsObjects > 0 ? ` and ${formatCount(lfsObjects, "LFS object")}` : "";
  return `${commits.length > 0 ? formatCount(commits.length, "commit") : "refs to existing commits"}${objects}: ${formatList(refs.map(({ ref }) => shortRef(ref)))}`;
}
