import type { TodoItem } from "../../core/report/report.js";
import { quote } from "../../lib/text/display.js";
import { bareLines, meaningfulLines } from "./model/lines.js";
import { missingLinesItems, type RootFile } from "./model/root-file.js";
import { textOrEmpty, type Tip } from "./model/tip.js";

/**
 * What is left to do about a generated file whose path is someone else's. `written` is what merge-repos last wrote
 * there, if people have edited that. What they took out of it is their choice, so only newer lines can be missing.
 */
export async function reviewOtherFile(tip: Tip, file: RootFile, text: string, written?: string): Promise<TodoItem[]> {
  if (file.reviewOther) return file.reviewOther(text, written);
  const known = new Set([...meaningfulLines(text), ...meaningfulLines(written ?? "")]);
  const missing = meaningfulLines(file.text).filter((line) => !known.has(line));
  const items = missingLinesItems(file.path, missing, file.repo);
  for (const item of written === undefined ? [] : (file.items ?? []))
    if (await stillApplies(tip, item, file, text)) items.push(item);
  return items;
}

export function blockedItem({ path, repo }: RootFile, obstacle: string): TodoItem {
  return {
    code: "root-file",
    repo,
    file: path,
    message: `This file was not generated, because ${quote(obstacle)} is in its way.`,
    next: "Move that elsewhere, and run an update.",
  };
}

async function stillApplies(tip: Tip, item: TodoItem, generated: RootFile, edited: string): Promise<boolean> {
  if (item.file === undefined || item.line === undefined) return true;
  // The item is about another source's copy, and the edit was to bring that over.
  if (generated.repo !== item.repo) return false;
  const original = bareLines(textOrEmpty(await tip.read(item.file)))[item.line - 1] ?? "";
  // There is no telling about a line that was rewritten.
  return !bareLines(generated.text).includes(original) || bareLines(edited).includes(original);
}
