import pLimit from "p-limit";
import type { CommonOptions } from "../core/session.js";
import type { Silence } from "../lib/git/network/silence.js";
import type { Stage } from "../lib/progress.js";
import { formatCount, formatNumber } from "../lib/text/display.js";
import type { Flags } from "./flags.js";
import { isTerminal, printToStderr } from "./output.js";
import type { ProgressDisplay } from "./progress-display.js";

type Callbacks = Pick<CommonOptions, "onProgress" | "onSilence" | "onRateLimit" | "prompt" | "onCommand">;

/** Shows a command's progress on stderr: bars on a terminal, and otherwise plain lines. */
export async function withProgress<T>(
  stages: readonly Stage[],
  { quiet, verbose }: Flags,
  work: (callbacks: Callbacks) => Promise<T>,
): Promise<T> {
  const inCi = !/^(false|0|)$/.test(process.env.CI ?? "");
  const animated = isTerminal(process.stderr) && !inCi && !quiet && !verbose;
  const display = animated ? new (await import("./bars.js")).Bars(stages) : plainLines(quiet);
  const oneAtATime = pLimit(1);
  const withoutDisplay = <R>(useTerminal: () => R | Promise<R>): Promise<R> =>
    oneAtATime(() =>
      display
        .stop()
        .then(useTerminal)
        .finally(() => display.start()),
    );

  display.start();
  try {
    return await work({
      onProgress: (event) => display.update(event),
      onSilence: (silence) => void withoutDisplay(() => printToStderr(describeSilence(silence))),
      onRateLimit: (pause) => void withoutDisplay(() => showRateLimit(pause)),
      prompt:
        process.stdin.isTTY && process.stderr.isTTY && !inCi && process.env.GIT_TERMINAL_PROMPT !== "0"
          ? withoutDisplay
          : undefined,
      onCommand: verbose ? (command) => printToStderr(`$ ${command}`) : undefined,
    });
  } finally {
    await oneAtATime(() => display.stop());
  }
}

export function showRateLimit({ forge, seconds }: { forge: string; seconds: number }): void {
  printToStderr(`warning: the rate limit of ${forge} is reached. The run waits for ${formatNumber(seconds)} s.`);
}

function describeSilence({ repo, remote, seconds, timeout }: Silence): string {
  return `warning: ${repo ? `${repo}: ` : ""}${remote} has been silent for ${seconds} s. The run waits up to ${timeout} s, which --timeout sets.`;
}

/** A log should show that a long step is alive, without being flooded. */
const SECONDS_BETWEEN_LINES = 5;

function plainLines(quiet = false): ProgressDisplay {
  let last = performance.now();
  return {
    start: () => {},
    stop: () => Promise.resolve(),
    update({ stage, repo, step, done, total, finished }) {
      // Each step of these is a command that may take minutes, and the last one is the result.
      if (stage === "before" || stage === "after")
        return step && !quiet ? printToStderr(`[${stage}] ${repo ? `${repo}: ` : ""}${step}`) : undefined;
      const isDue = finished
        ? repo !== undefined || stage === "import" || stage === "verify"
        : performance.now() - last > SECONDS_BETWEEN_LINES * 1000;
      if (quiet || !isDue) return;
      last = performance.now();
      const amount = total > 0 ? `${formatNumber(done)}/${formatNumber(total)}` : "";
      const outcome = stage === "clone" ? "done" : formatCount(total, "commit");
      printToStderr(`[${stage}] ${repo ? `${repo}: ` : ""}${finished ? outcome : `${step ?? ""} ${amount}`.trim()}`);
    },
  };
}
