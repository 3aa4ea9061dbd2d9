import type { TodoItem } from "../../../core/report/report.js";
import { append } from "../../../lib/collections.js";
import { joinPath } from "../../../lib/text/paths.js";
import type { ListedTip, Project } from "../model/tip.js";
import type { MovedFile } from "../model/moved-files.js";
import { HISTORY_RULES } from "./rules/history.js";
import { lockFileRule } from "./rules/lock-files.js";
import { OUTER_RULES } from "./rules/outer-settings.js";
import { ROOT_ONLY_RULES } from "./rules/root-only.js";
import type { Rule } from "./rules/rule.js";

/** A file that a rule is about, with the lines to list. */
type Finding = { readonly rule: Rule; readonly found: MovedFile; lines: (number | undefined)[] };

/** The most lines that one rule lists of one file. */
const MAX_LINES = 20;

/** Goes through the table of what the move itself breaks. `hoisted` is what the root files have left to do. */
export async function applyRules(tip: ListedTip, hoisted: readonly TodoItem[]): Promise<TodoItem[]> {
  const rules = [...ROOT_ONLY_RULES, ...HISTORY_RULES, ...OUTER_RULES, ...lockFileRule(hoisted)];
  const findings = rules
    .filter(({ value }) => !value || !tip.config.hoist.includes(value))
    .flatMap((rule) => tip.projects.flatMap((project) => findFiles(rule, project)));
  const toRead = new Map<string, Finding[]>();
  for (const finding of findings) if (finding.rule.lines) append(toRead, finding.found.file, finding);
  await tip.readEach([...toRead.keys()], (file, text) => {
    for (const finding of toRead.get(file)!) finding.lines = finding.rule.lines!(text, finding.found, tip);
  });

  const items: TodoItem[] = [];
  for (const { rule, found, lines } of findings) {
    if (lines.length === 0 || (await rule.isDone?.(tip, found))) continue;
    const { code, message } = rule;
    const next = typeof rule.next === "string" ? rule.next : rule.next(found, tip);
    for (const line of lines.slice(0, MAX_LINES))
      items.push({ code, repo: found.project.name, file: found.file, line, message, next });
  }
  return items;
}

function findFiles(rule: Rule, project: Project): Finding[] {
  const { paths, of } = rule;
  if (of === "outer" ? project.inner.length === 0 : of !== "all" && project.dir === "") return [];
  return project.files
    .filter((path) => (paths instanceof RegExp ? paths.test(path) : paths.includes(path)))
    .map((path) => ({
      rule,
      found: { project, path, file: joinPath(project.dir, path) },
      lines: rule.lines ? [] : [undefined],
    }));
}
