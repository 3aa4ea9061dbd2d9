import type { Warning } from "../core/warning.js";
import { groupWarnings } from "../features/report/grouping.js";
import { groupBy } from "../lib/collections.js";
import { formatList, formatNumber, printable } from "../lib/text/display.js";
import { toJson } from "../lib/text/json.js";
import { chooseWidthOf, MAX_REPOS_SHOWN, type TerminalLayout } from "../lib/text/terminal.js";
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
  const inFull = verbose || dryRun;
  for (const group of groupBy(groupWarnings(warnings), ({ code }) => code).values()) {
    const shown = inFull ? group : group.slice(0, MAX_WARNINGS_PER_CODE);
    for (const { code, repos, message } of shown) {
      const subject = repos.length > 0 ? `${formatList(repos, inFull ? Infinity : MAX_REPOS_SHOWN)}: ` : "";
      printToStderr(`warning: ${subject}${message}${code === "citations" ? " --report and --json list them." : ""}`);
    }
    if (shown.length < group.length)
      printToStderr(
        `warning: and ${formatNumber(group.length - shown.length)} more of that kind; --verbose, --report and --json show them all`,
      );
  }
}
