import { accessSync, constants, existsSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { resolvePath } from "../core/config/text-file.js";
import type { Report } from "../core/report/report.js";
import { CHECKLIST_MARK, checklistMarkdown } from "../features/report/checklist.js";
import { reportPage } from "../features/report/pages.js";
import { MergeReposError, messageOf } from "../lib/errors.js";
import type { Flags } from "./flags.js";

type Writer = (text: string) => void;

/** Returns a function that writes the files that `--report` and `--checklist` ask for. */
export function prepareReportFiles({ report, checklist }: Flags): (result: Report) => void {
  if (report !== undefined && checklist !== undefined && fullPath(report) === fullPath(checklist))
    throw new MergeReposError("usage", "--report and --checklist name the same file. Give each its own.");
  const writePage = preparePageWriter(report);
  // Any Markdown file might be someone's README, so its name alone does not make it safe to replace.
  const writeChecklist = prepareWriter("--checklist", "a checklist", checklist, (text) =>
    text.startsWith(CHECKLIST_MARK),
  );
  return (result) => {
    writePage?.(reportPage(result));
    writeChecklist?.(checklistMarkdown(result));
  };
}

export function preparePageWriter(written: string | undefined): Writer | undefined {
  return prepareWriter(
    "--report",
    "a page",
    written,
    (text, file) => /^<!doctype html/i.test(text) || /\.html?$/i.test(file),
  );
}

/** The path is checked now, so that a long run does not end on a typo. */
function prepareWriter(
  flag: string,
  what: string,
  written: string | undefined,
  mayReplace: (text: string, file: string) => boolean,
): Writer | undefined {
  if (written === undefined) return undefined;
  const file = fullPath(written);
  const refuse = (cause: string): never => {
    throw new MergeReposError("usage", `${flag} cannot write ${file}: ${cause}`);
  };
  const isFree = (text: string): boolean => text === "" || mayReplace(text, file);
  if (
    existsSync(file) &&
    (statSync(file).isDirectory() || (statSync(file).isFile() && !isFree(readFileSync(file, "latin1"))))
  )
    refuse(`something other than ${what} is there. Choose another name.`);
  const attempt = (action: () => void): void => {
    try {
      action();
    } catch (error) {
      refuse(messageOf(error));
    }
  };
  attempt(() => accessSync(dirname(file), constants.W_OK));
  return (text) => attempt(() => writeFileSync(file, text));
}

function fullPath(written: string): string {
  return resolve(resolvePath(".", written));
}
