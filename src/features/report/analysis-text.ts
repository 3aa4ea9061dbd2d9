import { formatCount, formatNumber, formatSize, printable } from "../../lib/text/display.js";
import { section, table, type TerminalLayout } from "../../lib/text/terminal.js";
import type { Analysis, Decision, RepoAnalysis } from "../analyze/analysis.js";
import { analysisHeadline, analysisTables } from "./analysis-tables.js";
import { configLines, verdictOf } from "./analysis-verdict.js";

const MAX_ROWS = 8;
const MAX_REPOS = 20;
/** Half a list would not work when pasted, so a longer config is left out whole. */
const MAX_CONFIG_LINES = 25;
const MAX_TEXT_WIDTH = 100;

/** The verdict, and a line for each repo. With `verbose`, all tables of each repo take the place of that line. */
export function formatAnalysis({ repos, decisions }: Analysis, layout: TerminalLayout): string {
  const { headline, explanation } = verdictOf(decisions);
  return [
    layout.bold(headline),
    ...wrap(explanation, "", layout),
    ...decisions.flatMap((decision) => describeDecision(decision, layout)),
    ...(layout.verbose ? repos.flatMap((repo) => describeRepo(repo, layout)) : summarizeRepos(repos, layout)),
  ].join("\n");
}

function describeDecision({ title, rows, advice, settings }: Decision, layout: TerminalLayout): string[] {
  const shown = layout.verbose ? rows : rows.slice(0, MAX_ROWS);
  const lines = configLines(settings);
  return [
    "",
    layout.bold(printable(title)),
    ...table(layout, shown).map((line) => `  ${line}`),
    ...(shown.length < rows.length ? [`    and ${formatNumber(rows.length - shown.length)} more`] : []),
    ...wrap(advice, "  ", layout),
    ...(layout.verbose || lines.length <= MAX_CONFIG_LINES
      ? lines.map((line) => `    ${line}`)
      : [`  The config for this has ${formatCount(lines.length, "line")}, which --verbose and --report show.`]),
  ];
}

function summarizeRepos(repos: readonly RepoAnalysis[], layout: TerminalLayout): string[] {
  const rows = repos.map(({ name, commits, branches, tags, bytes, ...rest }) => [
    name,
    ...[commits, branches, tags].map(formatNumber),
    formatSize(bytes),
    listOddities(rest),
  ]);
  const lines = table(layout, [["", "commits", "branches", "tags", "all versions"], ...rows], [1, 2, 3, 4]);
  return [
    ...section(layout, formatCount(repos.length, "repo"), lines, MAX_REPOS + 1),
    "",
    "For the largest files, renames and more of each repo, add --verbose or --report FILE.html.",
  ];
}

function listOddities(repo: Pick<RepoAnalysis, "submodules" | "lfsObjects" | "broken" | "secretFiles">): string {
  const counts = [
    [new Set(repo.submodules.map(({ path }) => path)).size, "submodule"],
    [repo.lfsObjects, "LFS object"],
    [new Set(repo.broken.map(({ object }) => object)).size, "broken object"],
    [repo.secretFiles.filter(({ isSample }) => isSample).length, "sample key file"],
  ] as const;
  return counts.flatMap(([count, noun]) => (count > 0 ? formatCount(count, noun) : [])).join(", ");
}

function describeRepo(repo: RepoAnalysis, layout: TerminalLayout): string[] {
  return [
    "",
    layout.bold(`${printable(repo.name)}: ${analysisHeadline(repo)}`),
    ...analysisTables(repo).flatMap(({ title, rows, startsWithSize }) =>
      section(layout, title, table(layout, rows, startsWithSize ? [0] : [])),
    ),
  ];
}

function wrap(text: string, indent: string, { columns, widthOf }: TerminalLayout): string[] {
  const width = Math.min(columns, MAX_TEXT_WIDTH);
  const lines: string[] = [];
  // A key and its value, such as `"mailmap": false`, stay on one line.
  for (const word of printable(text).split(/(?<!":) /)) {
    const longer = lines.length > 0 ? `${lines.at(-1)!} ${word}` : undefined;
    if (longer && widthOf(longer) <= width) lines[lines.length - 1] = longer;
    else lines.push(indent + word);
  }
  return lines;
}
