import { toJson } from "../report/json.js";
import type { Warning } from "../report/report.js";
import { chooseWidthOf, type TerminalLayout } from "../report/terminal.js";
import { groupBy } from "../collections.js";
import { formatNumber, printable } from "../text/display.js";
import type { Flags } from "./flags.js";

/** With hundreds of repos, the warnings of one kind would otherwise bury all others. */
const MAX_WARNINGS_PER_CODE = 10;

export function print(text: string): void {
  process.stdout.write(`${text}\n`);
}

export function printToStderr(text: string): void {
  process.stderr.write(`${printable(text)}\n`);
}

/** Whether a stream is a terminal that understands escape codes. */
export function isTerminal(stream: NodeJS.WriteStream): boolean {
  return stream.isTTY && process.env.TERM !== "dumb";
}

export async function showResult<T extends object>(
  result: T,
  { json, quiet, verbose = false }: Flags,
  format: (result: T, layout: TerminalLayout) => string,
): Promise<void> {
  if (json) return print(toJson(result));
  if (quiet) return;
  const styled = isTerminal(process.stdout) && !process.env.NO_COLOR;
  const layout: TerminalLayout = {
    columns: process.stdout.columns || 100,
    widthOf: await chooseWidthOf(result),
    verbose,
    bold: (text) => (styled ? `\x1b[1m${text}\x1b[22m` : text),
  };
  print(format(result, layout));
}

export function showWarnings(warnings: readonly Warning[], { verbose, dryRun }: Flags): void {
  for (const group of groupBy(warnings, ({ code }) => code).values()) {
    const shown = verbose || dryRun ? group : group.slice(0, MAX_WARNINGS_PER_CODE);
    for (const { repo, message } of shown) printToStderr(`warning: ${repo ? `${repo}: ` : ""}${message}`);
    if (shown.length < group.length)
      printToStderr(
        `warning: and ${formatNumber(group.length - shown.length)} more of that kind; the report has them all`,
      );
  }
}
