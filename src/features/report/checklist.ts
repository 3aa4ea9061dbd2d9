import type { Report, TodoItem } from "../../core/report/report.js";
import { groupBy } from "../../lib/collections.js";
import { formatCount, formatList, printable, shortHash } from "../../lib/text/display.js";
import { clip, section, type TerminalLayout } from "../../lib/text/terminal.js";

/** The items of one repo. Those that say the same are one task with several places. */
export interface ChecklistGroup {
  readonly title: string;
  readonly tasks: readonly Task[];
}

export interface Task extends Pick<TodoItem, "message" | "next"> {
  /** Each is `path` or `path:line`. */
  readonly places: readonly string[];
}

/** The first line of a checklist file, by which a later run knows that it may replace the file. */
export const CHECKLIST_MARK = "<!-- Written by merge-repos. -->";

/** The checklist has only what it knows to look for, so even an empty one proves nothing. */
export const NO_PROOF =
  'Only known signs of trouble were looked for. To see whether the projects still work, run "merge-repos test".';

/** A terminal shows more tasks than this only in outline. */
const MAX_FULL_TASKS = 8;
const MAX_OUTLINE_LINES = 24;

/** First what is about the whole monorepo, and then each repo in the order of the config. */
export function groupChecklist({ todo, repos }: Pick<Report, "todo" | "repos">): ChecklistGroup[] {
  const byRepo = groupBy(
    todo.flatMap(({ items }) => items),
    ({ repo }) => repo,
  );
  const order = new Set([undefined, ...repos.map(({ name }) => name), ...byRepo.keys()]);
  return [...order].flatMap((repo) => {
    const alike = groupBy(byRepo.get(repo) ?? [], ({ message, next }) => `${message}\n${next}`);
    const tasks = Array.from(alike.values(), (items) => ({ ...items[0]!, places: items.flatMap(placeOf) }));
    return tasks.length > 0 ? { title: repo ?? "The whole monorepo", tasks } : [];
  });
}

export function countTasks(groups: readonly ChecklistGroup[]): number {
  return groups.flatMap(({ tasks }) => tasks).length;
}

/** A task list in GitHub's and GitLab's Markdown. */
export function checklistMarkdown(report: Report): string {
  const groups = groupChecklist(report);
  const sections = groups.map(({ title, tasks }) => {
    const lines = tasks.map(({ places, message, next }) => {
      const where = places.length > 0 ? `${places.map(codeSpan).join(", ")}: ` : "";
      return `- [ ] ${where}${escapeMarkdown(message)}\n  **Next:** ${escapeMarkdown(next)}\n`;
    });
    return `\n## ${escapeMarkdown(title)}\n\n${lines.join("")}`;
  });
  const count = formatCount(countTasks(groups), "task");
  return `${CHECKLIST_MARK}\n\n# Left to do\n\n${count} at ${codeSpan(shortHash(report.head))} on ${codeSpan(report.defaultBranch)}. ${NO_PROOF}\n${sections.join("")}`;
}

export function checklistLines(report: Report, layout: TerminalLayout): string[] {
  const groups = groupChecklist(report);
  const count = countTasks(groups);
  const heading = `Left to do: ${formatCount(count, "task")}`;
  if (layout.verbose || count <= MAX_FULL_TASKS) {
    const inFull = ({ places, message, next }: Task): string[] => [
      taskLine(places, message, layout.verbose ? Infinity : 4),
      `      Next: ${printable(next)}`,
    ];
    return section(
      layout,
      heading,
      groups.flatMap(({ title, tasks }) => [`  ${printable(title)}`, ...tasks.flatMap(inFull)]),
    );
  }
  // The outline says a task once, however many repos have it.
  const alike = groupBy(
    groups.flatMap(({ title, tasks }) => tasks.map((task) => ({ title, ...task }))),
    ({ message }) => message,
  );
  const byRepos = groupBy(alike, ([, tasks]) => {
    const titles = [...new Set(tasks.map(({ title }) => title))];
    return (titles.length > 1 ? "Each of " : "") + formatList(titles, 8);
  });
  const perGroup = Math.max(1, Math.floor(MAX_OUTLINE_LINES / byRepos.size) - 1);
  const outline = [...byRepos].flatMap(([titles, tasks]) => [
    `  ${titles}: ${formatCount(tasks.length, "task")}`,
    ...tasks.slice(0, perGroup).map(([message, same]) =>
      clip(
        taskLine(
          same.flatMap(({ places }) => places),
          message,
          1,
        ),
        layout.columns,
        layout.widthOf,
      ),
    ),
  ]);
  return [
    ...section(layout, heading, outline, MAX_OUTLINE_LINES),
    "  --checklist FILE.md, --report FILE.html and --verbose give each task with its next step.",
  ];
}

function taskLine(places: readonly string[], message: string, maxPlaces: number): string {
  return `    - ${places.length > 0 ? `${formatList(places, maxPlaces)}: ` : ""}${printable(message)}`;
}

function placeOf({ file, line }: TodoItem): string[] {
  return file === undefined ? [] : [line === undefined ? file : `${file}:${line}`];
}

/**
 * A backslash does not keep a forge from turning `@name`, `#12` or an address into a mention or a link, so such a word
 * goes into a code span.
 */
function escapeMarkdown(text: string): string {
  return printable(text)
    .replace(/\S+/g, (word) =>
      /@|[#!~%&$]\w|:\/\/|www\.|:\w+:|GH-\d/i.test(word) ? codeSpan(word) : word.replace(/[\\`*_[\]<>&|~#$]/g, "\\$&"),
    )
    .replace(/^[-+=]/, "\\$&")
    .replace(/^(\d+)([.)])/, "$1\\$2");
}

function codeSpan(text: string): string {
  const shown = printable(text);
  const fence = "`".repeat((shown.match(/`+/g) ?? []).reduce((longest, run) => Math.max(longest, run.length), 0) + 1);
  const space = /^[` ]|[` ]$/.test(shown) ? " " : "";
  return fence + space + shown + space + fence;
}
