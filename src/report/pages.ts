import { formatCount, formatDay, shortHash } from "../text/display.js";
import { analysisHeadline, analysisTables } from "./analysis-tables.js";
import { verdictSection } from "./analysis-verdict.js";
import type { Analysis } from "./analysis.js";
import { countTasks, groupChecklist, type Task } from "./checklist.js";
import { collapsible, type Html, htmlTable, markup, page } from "./html.js";
import { lanes } from "./lanes.js";
import type { Report, Warning } from "./report.js";
import { headline, sideEffects } from "./summary.js";

/** Lists of up to this many rows start open. */
const MAX_OPEN_ROWS = 10;

export function reportPage(report: Report): string {
  const { repos, period, verification, repairs, citations } = report;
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
    citations.left.map(({ repo, object, word, reason }) => [repo, code(shortHash(object)), code(word), reason]),
    ["Repo", "In", "Word", "Why"],
  );

  return page(
    headline(report),
    markup`<p class="faint">${facts.join(" · ")}</p>
${checklistSection(report)}
${report.commits > 0 && markup`<h2>Commits from ${formatDay(period.from)} to ${formatDay(period.to)}</h2>${lanes(report)}`}
${warningsSection(report.warnings)}
<h2>Verification</h2><p>${formatCount(verification.commits, "commit")} and ${formatCount(verification.refs, "ref")} were checked against the sources:</p>${list(verification.compared)}
${verification.notCompared.length > 0 && collapsible("Not compared", list(verification.notCompared), verification.notCompared.length <= MAX_OPEN_ROWS)}
<h2>Repairs</h2>${repairs.length > 0 ? collapsible(formatCount(repairs.length, "repair"), repaired, repairs.length <= MAX_OPEN_ROWS) : markup`<p>None was needed.</p>`}
${citations.left.length > 0 && collapsible(`${formatCount(citations.left.length, "word that looks like a hash was", "words that look like hashes were")} left unchanged`, left)}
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

function checklistSection(report: Report): Html {
  const groups = groupChecklist(report);
  if (groups.length === 0) return markup`<h2>Left to do</h2><p>Nothing was found.</p>`;
  const count = countTasks(groups);
  const row = ({ message, places, next }: Task): Html =>
    markup`<li>${message}<div class="places">${places.map((place) => markup`${code(place)} `)}</div><div class="faint">Next: ${next}</div></li>`;
  const lists = groups.map(
    ({ title, tasks }, index) =>
      markup`<details ${(index < 2 || count <= MAX_OPEN_ROWS) && "open"}><summary><b>${title}</b> <span class="faint">${formatCount(tasks.length, "task")}</span></summary><ul class="tasks">${tasks.map(row)}</ul></details>`,
  );
  return markup`<h2>Left to do</h2><p class="faint">${formatCount(count, "task")}</p>${lists}`;
}

function warningsSection(found: readonly Warning[]): Html | false {
  const items = found.map(
    ({ repo, message, paths = [] }) =>
      markup`${repo && markup`<b>${repo}</b>: `}${message}${paths.length > 0 && collapsible(formatCount(paths.length, "path"), list(paths.map(code)))}`,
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
