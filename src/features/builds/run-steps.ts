import { existsSync } from "node:fs";
import { type FileHandle, open } from "node:fs/promises";
import { delimiter, join } from "node:path";
import { stripVTControlCharacters } from "node:util";
import { type Environment, networkEnvironment } from "../../lib/git/run/environment.js";
import type { ProcessGroups } from "../../lib/platform/process-groups.js";
import { withoutCredentials } from "../../lib/text/credentials.js";
import { quote, shellWord } from "../../lib/text/display.js";
import type { Step } from "./plan-commands.js";
import type { TestRun } from "./test-report.js";

export interface StepOptions {
  /** The checkout, and the file to write the commands and their output to. */
  readonly root: string;
  readonly log: string;
  readonly programs?: readonly string[];
  readonly groups: ProcessGroups;
  /** The time limit of each command. */
  readonly seconds: number;
  readonly signal: AbortSignal;
  readonly onStep: (command: string) => void;
}

export type Outcome = Omit<TestRun, "commands">;

const TAIL = { lines: 20, bytes: 8192 };

/** Runs commands until one fails. */
export async function runSteps(steps: readonly Step[], options: StepOptions): Promise<Outcome> {
  const { root, log, programs = [], groups, seconds, signal, onStep } = options;
  const start = performance.now();
  const elapsed = (): number => Math.round(performance.now() - start) / 1000;
  const file = await open(log, "a+");
  try {
    for (const step of steps) {
      const shown = showStep(step);
      const cwd = join(root, step.dir);
      onStep(shown);
      await file.write(`${step.dir || "."}$ ${shown}\n`);
      const [command, own] = "line" in step ? [step.line, {}] : [step.words, step.env];
      const env = { ...environmentWith(programs), PWD: cwd, ...own };
      const failure = existsSync(cwd)
        ? await groups.run({ command, cwd, env, output: file.fd, seconds, signal })
        : `could not start, as there is no folder ${quote(step.dir)}`;
      if (failure === undefined) continue;
      const reason = `${quote(shown)} ${failure}.`;
      const tail = await readTail(file);
      await file.write(`${reason}\n`);
      return { status: "failed", seconds: elapsed(), reason, log, tail };
    }
    return { status: "passed", seconds: elapsed(), log };
  } finally {
    await file.close();
  }
}

export function showStep(step: Step): string {
  return "line" in step ? step.line : step.words.map(shellWord).join(" ");
}

/**
 * The user's own environment, less what would point git or npm at the folder that merge-repos was started in. With
 * `CI`, test runners neither watch files nor ask questions.
 */
function environmentWith(programs: readonly string[]): Environment {
  const inherited = Object.entries(networkEnvironment("", "later"))
    .filter(
      ([name]) => !/^(npm_(package_|lifecycle_|config_(call|package|local_prefix|workspaces?)$)|INIT_CWD$)/.test(name),
    )
    .map(([name, value]) => [name, /^path$/i.test(name) ? [...programs, value].join(delimiter) : value] as const);
  return { CI: "true", ...Object.fromEntries(inherited) };
}

async function readTail(file: FileHandle): Promise<string[]> {
  const position = Math.max(0, (await file.stat()).size - TAIL.bytes);
  const { buffer, bytesRead } = await file.read({ buffer: Buffer.alloc(TAIL.bytes), position });
  const text = withoutCredentials(stripVTControlCharacters(buffer.toString("utf8", 0, bytesRead)));
  return text
    .split(/[\r\n]+/)
    .map((line) => line.replaceAll("\t", "  ").trimEnd())
    .filter(Boolean)
    .slice(-TAIL.lines);
}
