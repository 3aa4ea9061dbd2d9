import { setTimeout as sleep } from "node:timers/promises";
import { execa } from "execa";
import { killWindowsTree } from "./descendants.js";

export interface Launch {
  /** A line for the shell, or a program with its arguments. */
  readonly command: string | readonly [string, ...string[]];
  readonly cwd: string;
  readonly env: Readonly<Record<string, string>>;
  /** The descriptor of a file that gets stdout and stderr. A pipe would stay open as long as any process had it. */
  readonly output: number;
  readonly seconds: number;
  readonly signal: AbortSignal;
}

const IS_WINDOWS = process.platform === "win32";
/** How long a group has between SIGTERM and SIGKILL. */
const GRACE = { checks: 40, ms: 50 };

/** Runs other people's commands, each in a process group of its own. What one leaves running, such as a server, lasts until `stop`. */
export class ProcessGroups {
  readonly #left = new Set<number>();

  /** Gives the end of a sentence about a command that failed, and undefined for one that passed. */
  async run({ command, cwd, env, output, seconds, signal }: Launch): Promise<string | undefined> {
    signal.throwIfAborted();
    const [program, ...args] = typeof command === "string" ? [command] : command;
    // execa takes any descriptor, but its types know only the first ten.
    const file = output as 3;
    const child = execa(program, args, {
      cwd,
      env,
      extendEnv: false,
      shell: typeof command === "string",
      stdio: ["ignore", file, file],
      detached: !IS_WINDOWS,
      reject: false,
      cleanup: false,
    });
    const { pid } = child;
    let ending: Promise<void> | undefined;
    const cut = (): void => void (ending ??= pid === undefined ? undefined : endGroup(pid));
    const timer = setTimeout(cut, seconds * 1000);
    signal.addEventListener("abort", cut);
    const { exitCode, signal: killedBy, code, originalMessage } = await child;
    clearTimeout(timer);
    signal.removeEventListener("abort", cut);
    await ending;
    // The id of a group that is gone may soon be another's.
    if (pid !== undefined && !IS_WINDOWS && send(pid, 0)) this.#left.add(pid);
    signal.throwIfAborted();

    if (ending) return `was ended after the time limit of ${seconds} s`;
    if (killedBy) return `was killed by ${killedBy}`;
    if (exitCode !== undefined) return exitCode === 0 ? undefined : `failed with exit code ${exitCode}`;
    return `could not start, as ${code === "ENOENT" ? `${program} is not installed` : originalMessage}`;
  }

  async stop(): Promise<void> {
    await Promise.all(Array.from(this.#left, endGroup));
    this.#left.clear();
  }
}

async function endGroup(pid: number): Promise<void> {
  if (IS_WINDOWS) return killWindowsTree(pid);
  send(pid, "SIGTERM");
  for (let check = 0; check < GRACE.checks; check++) {
    if (!send(pid, 0)) return;
    await sleep(GRACE.ms);
  }
  send(pid, "SIGKILL");
}

/** Returns whether the group still has a process. */
function send(group: number, signal: NodeJS.Signals | 0): boolean {
  try {
    return process.kill(-group, signal);
  } catch {
    return false;
  }
}
