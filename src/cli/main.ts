#!/usr/bin/env node
import { CommanderError } from "commander";
import type { Warning } from "../core/warning.js";
import { type ErrorCode, MergeReposError } from "../lib/errors.js";
import { withoutCredentials } from "../lib/text/credentials.js";
import { printableLines } from "../lib/text/display.js";
import { toJson } from "../lib/text/json.js";
import { showWarnings } from "./output.js";
import { createProgram } from "./program.js";

const EXIT_CODES: Partial<Record<ErrorCode, number>> = { usage: 2, config: 2, conflict: 3 };
const SIGNAL_EXIT_CODES = { SIGHUP: 129, SIGINT: 130, SIGTERM: 143 };

// A reader such as `head` may close the pipe early. That must not stop the work or count as a failure.
for (const stream of [process.stdout, process.stderr]) {
  stream.on("error", (error: NodeJS.ErrnoException) => {
    if (error.code !== "EPIPE") process.exitCode ||= 1;
  });
}

const interrupt = new AbortController();
for (const [name, code] of Object.entries(SIGNAL_EXIT_CODES)) process.on(name, () => interrupt.abort(code));

try {
  await createProgram(interrupt.signal).parseAsync();
} catch (error) {
  process.exitCode = reportFailure(error);
}

/** Prints a failure and returns its exit code. No other place does either. */
function reportFailure(error: unknown): number {
  if (error instanceof CommanderError && error.exitCode === 0) return 0;
  const { code, message, details } = describeError(error);
  showWarnings((details?.warnings ?? []) as Warning[], {});
  process.stderr.write(`error: ${printableLines(withoutCredentials(message))}\n`);
  if (process.argv.includes("--json"))
    process.stdout.write(`${toJson({ ok: false, error: { code, message, ...details } }, withoutCredentials)}\n`);
  return code === "interrupted" ? (interrupt.signal.reason as number) : (EXIT_CODES[code as ErrorCode] ?? 1);
}

function describeError(error: unknown): { code: string; message: string; details?: Record<string, unknown> } {
  if (error instanceof MergeReposError) return error;
  if (error instanceof CommanderError)
    return { code: "usage", message: `${error.message.replace(/^error: /, "")}\nSee "merge-repos --help".` };
  return {
    code: "internal",
    message: `This is a bug in merge-repos; please report it.\n${error instanceof Error ? error.stack : String(error)}`,
  };
}
