import { groupBy } from "../../lib/collections.js";
import { formatCount, formatList, formatNumber, printable, shortHash } from "../../lib/text/display.js";
import { collapsible, type Html, htmlTable, markup, page } from "../../lib/text/html.js";
import { section, table, type TerminalLayout } from "../../lib/text/terminal.js";
import { broke, type TestedRepo, type TestReport, type TestRun } from "../builds/test-report.js";
import { warningsSection } from "./pages.js";

const HEADS = ["Repo", "Before", "After", "Result"];

export function formatTests(report: TestReport, layout: TerminalLayout): string {
  const { repos } = report;
  const details = ({ reason = "", log }: TestRun): string[] => [reason, ...(log ? [`Log: ${log}`] : [])];
  const indent = (line: string): string => `  ${printable(line)}`;
  // One failure at the root may have broken many.
  const byLog = groupBy(repos.filter(broke), ({ runs }) => runs.after.log);
  const broken = [...byLog.values()].flatMap((group) => {
    const { after } = group[0]!.runs;
    const tail = (after.tail ?? []).map((line) => `| ${line}`);
    return section(
      layout,
      `${formatList(
        group.map(({ name }) => name),
        Infinity,
      )} broke`,
      [...tail, ...details(after)].map(indent),
    );
  });
  const unproven = repos.filter(isUnproven).flatMap((repo) => {
    const [reason, ...rest] = details(telling(repo));
    return [`${repo.name}: ${reason}`, ...rest.map((line) => `  ${line}`)].map(indent);
  });
  return [
    layout.bold(headline(report)),
    "",
    ...table(layout, [HEADS, ...repos.map(row)]),
    ...broken,
    ...section(layout, "Not proven", unproven),
    "",
    printable(footnote(report)),
  ].join("\n");
}

export function testPage(report: TestReport): string {
  const describe = (side: string, { status, commands, reason, tail, log }: TestRun): Html =>
    markup`<h3>${side}: ${status}</h3>${commands.length > 0 && lines(commands)}<p>${reason}</p>${tail && lines(tail)}${log && markup`<p class="faint">Log: <code>${log}</code></p>`}`;
  const details = report.repos.map((repo) =>
    collapsible(
      markup`<b>${repo.name}</b> <span class="faint">${verdict(repo)}</span>`,
      [describe("After", repo.runs.after), describe("Before", repo.runs.before)],
      broke(repo),
    ),
  );
  return page(
    headline(report),
    markup`<p class="faint">${footnote(report)}</p>${htmlTable(report.repos.map(row), HEADS)}${warningsSection(report.warnings)}<h2>Commands and logs</h2>${details}`,
  );
}

/** It never says that nothing broke of a project that showed nothing. */
function headline({ repos }: TestReport): string {
  const all = formatCount(repos.length, "project");
  const count = (test: (repo: TestedRepo) => boolean): number => repos.filter(test).length;
  const passing = count(({ after }) => after === "passed");
  const parts = [
    `${formatNumber(passing)} of ${all} ${passing === 1 ? "passes" : "pass"} in the monorepo.`,
    count(broke) > 0 && `The merge broke ${formatNumber(count(broke))}.`,
    count(isUnproven) > 0 && `Nothing is proven for ${formatNumber(count(isUnproven))}.`,
  ];
  return parts.filter(Boolean).join(" ");
}

function footnote({ defaultBranch, head, logs }: TestReport): string {
  return `Tested what is committed on ${defaultBranch}, at ${shortHash(head)}. The logs are in ${logs}`;
}

function row(repo: TestedRepo): string[] {
  const cell = ({ status, seconds }: TestRun): string =>
    status === "skipped" ? status : `${status} (${seconds.toFixed(1)} s)`;
  return [repo.name, cell(repo.runs.before), cell(repo.runs.after), verdict(repo)];
}

function verdict(repo: TestedRepo): string {
  return broke(repo) ? "broke" : isUnproven(repo) ? "not proven" : "works";
}

function isUnproven({ before, after }: TestedRepo): boolean {
  return before !== "passed" && after !== "passed";
}

/** The run that says why nothing is proven. What fails in the source must be mended first. */
function telling({ runs: { before, after } }: TestedRepo): TestRun {
  return before.status === "failed" ? before : after;
}

function lines(texts: readonly string[]): Html {
  return markup`<pre>${texts.map((text) => markup`${text}\n`)}</pre>`;
}
