import type { Report } from "../../core/report/report.js";
import { describeUnchangedHashes, REASONS } from "../../core/report/unchanged-hashes.js";
import type { Warning } from "../../core/warning.js";
import { formatCount, formatNumber, shortHash } from "../../lib/text/display.js";
import { collapsible, type Html, htmlTable, markup, page } from "../../lib/text/html.js";
import type { Analysis } from "../analyze/analysis.js";
import { activeRepos } from "./active-repos.js";
import { analysisHeadline, analysisTables } from "./analysis-tables.js";
import { verdictSection } from "./analysis-verdict.js";
import { countTasks, groupChecklist, NO_PROOF, type Task } from "./checklist.js";
import { groupNotCompared, groupWarnings } from "./grouping.js";
import { lanes } from "./lanes.js";
import { headline, sideEffects } from "./summary.js";

/** Lists of up to this many rows start open. */
const MAX_OPEN_ROWS = 10;

export function reportPage(report: Report): string {
  const { repos, verification, repairs, citations } = report;
  const notCompared = groupNotCompared(verification.notCompared);
  const facts = [
    `${report.history} history`,
    `${report.defaultBranch} at ${shortHash(report.head)}`,
    ...sideEffects(report),
  ];
  const refs = repos.map(({ name, url, dir, branch, refs: renamed }) =>
    collapsible(
      markup`<b>${name}</b> in ${code(dir)} <span class="faint">from ${url}, branch ${branch}; ${formatCount(renamed.length, "renamed ref")}</span>`,
      htmlTable(
        renamed.map(({ from, to }) => [from, to]),
        ["In the source", "In the monorepo"],
        "code",
      ),
    ),
  );
  const repaired = htmlTable(
    repairs.map(({ repo, object, what }) => [repo, code(shortHash(object)), what]),
    ["Repo", "Object", "Repair"],
  );
  const left = htmlTable(
    citations.left.map(({ repo, object, word, reason }) => [
      repo,
      code(shortHash(object)),
      code(word),
      REASONS[reason],
    ]),
    ["Repo", "In the message of", "Hash", "Why"],
  );

  const unchanged = collapsible("Show them", left);
  const isWarnedOf = report.warnings.some(({ code }) => code === "citations");

  return page(
    headline(report),
    markup`<p class="faint">${facts.join(" · ")}</p>
${checklistSection(report)}
${report.commits > 0 && commitsSection(report)}
${warningsSection(report.warnings, { citations: unchanged })}
<h2>Verification</h2><p>${formatCount(verification.commits, "commit")} and ${formatCount(verification.refs, "ref")} were checked against the sources:</p>${list(verification.compared)}
${notCompared.length > 0 && collapsible("Not compared", list(notCompared), notCompared.length <= MAX_OPEN_ROWS)}
<h2>Repairs</h2>${repairs.length > 0 ? collapsible(formatCount(repairs.length, "repair"), repaired, repairs.length <= MAX_OPEN_ROWS) : markup`<p>No commit, tag or tree needed a repair.</p>`}
${citations.left.length > 0 && !isWarnedOf && markup`<h2>Hashes in messages</h2>${describeUnchangedHashes(citations.left)}${unchanged}`}
<h2>Folders and renamed refs</h2>${refs}`,
  );
}

export function analysisPage({ repos, decisions, warnings: found }: Analysis): string {
  const sections = repos.map((repo) => {
    const tables = analysisTables(repo).map(({ title, rows, startsWithSize }) =>
      collapsible(`${title} (${rows.length})`, htmlTable(rows, [], startsWithSize ? "code sized" : "code")),
    );
    return markup`<h2>${repo.name}</h2><p class="faint">${analysisHeadline(repo)}</p>${tables}`;
  });
  return page(
    `Analysis of ${formatCount(repos.length, "repo")}`,
    markup`${verdictSection(decisions)}${warningsSection(found)}${sections}`,
  );
}

function commitsSection(report: Report): Html {
  const active = activeRepos(report);
  const counts = active.repos.map(({ name, commits }) => [name, formatNumber(commits)]);
  const chart = active.spansDays ? lanes(active, report.period) : htmlTable(counts, ["Repo", "Commits"]);
  return markup`<h2>${active.heading}</h2>${chart}${active.others && markup`<p class="faint">${active.others}</p>`}`;
}

function checklistSection(report: Report): Html {
  const groups = groupChecklist(report);

  const count = countTasks(groups);
  const row = ({ message, places, next }: Task): Html =>
    markup`<li>${message}<div class="places">${places.map((place) => markup`${code(place)} `)}</div><div class="faint">Next: ${next}</div></li>`;
  const lists = groups.map(
    ({ title, tasks }, index) =>
      markup`<details ${(index < 2 || count <= MAX_OPEN_ROWS) && "open"}><summary><b>${title}</b> <span class="faint">${formatCount(tasks.length, "task")}</span></summary><ul class="tasks">${tasks.map(row)}</ul></details>`,
  );
  return markup`<h2>Left to do</h2><p class="faint">${formatCount(count, "task")}. ${NO_PROOF}</p>${lists}`;
}

/** `details` has what to show below the warnings of some codes. */
export function warningsSection(
  warnings: readonly Warning[],
  details: Partial<Record<string, Html>> = {},
): Html | false {
  const found = groupWarnings(warnings);
  const items = found.map(
    ({ code: kind, repos, message, paths = [] }) =>
      markup`${repos.length > 0 && markup`<b>${repos.join(", ")}</b>: `}${message}${details[kind]}${paths.length > 0 && collapsible(formatCount(paths.length, "path"), list(paths.map(code)))}`,
  );
  return (
    found.length > 0 &&
    markup`<h2>Warnings</h2>${collapsible(formatCount(found.length, "warning"), list(items), found.length <= MAX_OPEN_ROWS)}`
  );
}

function list(items: (Html | string)[]): Html {
  return markup`<ul>${items.map((item) => markup`<li>${item}</li>`)}</ul>`;
}

function code(text: string): Html {
  return markup`<code>${text}</code>`;
}
