// The checklist items that several kinds of root file have in common.

import type { TodoItem } from "../../../core/report/report.js";
import { formatCount, formatList, quote } from "../../../lib/text/display.js";

const LEFT_ALONE = "This file was edited by hand or belongs to a source at the root, so it is left alone.";

export function unreadableItem(
  repo: string | undefined,
  file: string,
  { problem, line }: { problem: string; line?: number },
): TodoItem {
  return {
    code: "unreadable",
    repo,
    file,
    line,
    message: `This file ${problem}, so it was left out.`,
    next: "Correct it and run an update, or bring what it says to the root by hand.",
  };
}

/** For a root file that people or a source at the root own. */
export function missingLinesItems(file: string, missing: readonly string[], repo?: string): TodoItem[] {
  if (missing.length === 0) return [];
  const shown = missing.slice(0, 3).map(quote).join(", ") + (missing.length > 3 ? " and more" : "");
  const message = `${LEFT_ALONE} It lacks ${formatCount(missing.length, "line")}: ${shown}.`;
  return [{ code: "root-file", repo, file, message, next: "Add what is missing by hand." }];
}

/** The same for the entries under a key of a manifest. */
export function unlistedItems(file: string, key: string, missing: readonly string[]): TodoItem[] {
  if (missing.length === 0) return [];
  const message = `${LEFT_ALONE} Its ${key} lacks ${formatList(missing, 20)}.`;
  return [{ code: "root-file", file, message, next: `Add the missing entries to its ${key}.` }];
}
