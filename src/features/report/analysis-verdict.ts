import { groupBy } from "../../lib/collections.js";
import { formatCount, quote } from "../../lib/text/display.js";
import { collapsible, type Html, htmlTable, markup } from "../../lib/text/html.js";
import { toJson } from "../../lib/text/json.js";
import type { Decision, Setting } from "../analyze/analysis.js";

/** A list that is longer than this gets a line for each entry. */
const MAX_LINE_LENGTH = 90;
/** Longer tables and configs start closed on the page. */
const MAX_OPEN_LINES = 25;

/** The headline of an analysis, and the paragraph below it. */
export function verdictOf(decisions: readonly Decision[]): { headline: string; explanation: string } {
  if (decisions.length === 0) {
    return {
      headline: "Nothing needs a decision.",
      explanation:
        "There are no large files, files that look like keys, repos that were moved into a folder, issue references, pull requests that stay behind, mixed tag spellings, authors with several names or branches of the same name that the config does not already handle. Secrets inside other files were not searched for.",
    };
  }
  return {
    headline: `${formatCount(decisions.length, "thing needs", "things need")} a decision.`,
    explanation:
      'Decide before the first run, because an update cannot change what is already imported. Paste the lines that you want into the config, in place of any key of the same name. If the config has no "defaults" yet, add "defaults": {} at the top level. A repo that is only a URL must first become {"url": "…"}.',
  };
}

/** Settings as lines to paste, under comments that say where. They have JSON's escapes only, so they are safe to print as they are. */
export function configLines(settings: readonly Setting[]): string[] {
  return [...groupBy(settings, describePlace)].flatMap(([place, group]) => [
    `// ${place}:`,
    ...group.flatMap(({ key, value }) => {
      const oneLine = Array.isArray(value) ? `[${value.map((each) => toJson(each)).join(", ")}]` : toJson(value);
      return `"${key}": ${oneLine.length > MAX_LINE_LENGTH ? toJson(value) : oneLine},`.split("\n");
    }),
  ]);
}

export function verdictSection(decisions: readonly Decision[]): Html {
  const { headline, explanation } = verdictOf(decisions);
  const foldIfLong = (count: number, noun: string, content: Html): Html =>
    count > MAX_OPEN_LINES ? collapsible(formatCount(count, noun), content) : content;
  const parts = decisions.map(({ title, rows, advice, settings }) => {
    const lines = configLines(settings);
    return markup`<h3>${title}</h3>${foldIfLong(rows.length, "row", htmlTable(rows, [], "code"))}<p>${advice}</p>
${foldIfLong(lines.length, "config line", markup`<pre>${lines.map((line) => markup`${line}\n`)}</pre>`)}`;
  });
  return markup`<h2>${headline}</h2><p class="faint">${explanation}</p>${parts}`;
}

function describePlace({ place, repo = "" }: Setting): string {
  return { top: "At the top level", defaults: 'In "defaults"', repo: `In the repo ${quote(repo)}` }[place];
}
