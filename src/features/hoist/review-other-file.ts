import type { TodoItem } from "../../core/report/report.js";
import { quote } from "../../lib/text/display.js";
import { missingLinesItems } from "./model/items.js";
import type { RootFile } from "./model/root-file.js";
import { type FileText, textOrEmpty, type Tip } from "./model/tip.js";

/**
 * What is left to do about a generated file whose path is someone else's. `lastWritten` is what merge-repos had written
 * there, if people have edited that. What they took out of it is their choice, so only newer lines can be missing.
 */
export async function reviewOtherFile(
  tip: Tip,
  file: RootFile,
  other: FileText,
  lastWritten?: FileText | "",
): Promise<readonly TodoItem[]> {
  const text = textOrEmpty(other);
  if (file.reviewOther) return file.reviewOther(text);
  const known = new Set([...linesOf(text), ...linesOf(lastWritten ? textOrEmpty(lastWritten) : "")]);
  const missing = linesOf(file.text).filter((line) => !known.has(line));
  const items = missingLinesItems(file.path, missing, file.repo);
  for (const item of lastWritten ? (file.items ?? []) : [])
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

async function stillApplies(
  tip: Tip,
  { repo, file, line }: TodoItem,
  generated: RootFile,
  edited: string,
): Promise<boolean> {
  if (file === undefined || line === undefined) return true;
  // The item is about another source's copy, and the edit was to bring that over.
  if (generated.repo !== repo) return false;
  // A key that is put in front of a step's first one takes over its dash.
  const bare = (text: string): string => text.trim().replace(/^- +/, "");
  const original = bare(textOrEmpty(await tip.read(file)).split("\n")[line - 1] ?? "");
  const has = (text: string): boolean => text.split("\n").some((each) => bare(each) === original);
  // There is no telling about a line that was rewritten.
  return !has(generated.text) || has(edited);
}

/** The lines that are neither empty nor comments. */
function linesOf(text: string): string[] {
  return text
    .split("\n")
    .map((line) => line.trim())
    .filter((line) => line !== "" && !line.startsWith("#"));
}
