import { availableParallelism } from "node:os";
import { join } from "node:path";
import pLimit, { type LimitFunction } from "p-limit";
import { inRepo, MergeReposError, messageOf, systemCode } from "../lib/errors.js";
import type { Prompt, RemoteOptions } from "../lib/git/network/remote.js";
import type { Silence } from "../lib/git/network/silence.js";
import type { Queue } from "../lib/git/objects/diffs-ahead.js";
import { Processes } from "../lib/git/run/processes.js";
import { requireGit } from "../lib/git/run/version.js";
import type { OnProgress, OnStep, Stage } from "../lib/progress.js";
import { lockScratch, type Scratch, temporaryScratch } from "../lib/scratch/scratch.js";

export interface CommonOptions {
  /** The monorepo's folder, in place of the config's `output`. */
  output?: string;
  /** How many sources to work on at once. */
  jobs?: number;
  signal?: AbortSignal;
  onProgress?: OnProgress;
  /** How many seconds a source or remote may stay silent before the run gives up. The default is 600. */
  timeout?: number;
  /** Called when a source or remote has been silent for 20 seconds, or for half of `timeout` if that is sooner. */
  onSilence?: (silence: Silence) => void;
  /** Called before a pause that a forge's rate limit asks for. */
  onRateLimit?: (pause: { forge: string; seconds: number }) => void;
  /** @internal */
  prompt?: Prompt;
  /** @internal */
  onCommand?: (command: string) => void;
}

/** Node.js fires a timer of more than 24 days at once. */
export const MAX_TIMEOUT_SECONDS = 999_999;

/** What one command has while it runs: a scratch folder, its git processes, and a way to report progress. */
export class Session {
  readonly remote: RemoteOptions;
  readonly onProgress: OnProgress;
  readonly onRateLimit: CommonOptions["onRateLimit"];
  readonly #limit: LimitFunction;
  readonly #background = pLimit(1);

  constructor(
    private readonly scratch: Scratch,
    readonly processes: Processes,
    options: CommonOptions,
  ) {
    const { jobs = Math.max(4, Math.min(8, availableParallelism())), onProgress = () => {} } = options;
    this.remote = { processes, prompt: options.prompt, timeout: options.timeout, onSilence: options.onSilence };
    this.onProgress = onProgress;
    this.onRateLimit = options.onRateLimit;
    this.#limit = pLimit(jobs);
  }

  /** A path in the scratch folder. Like `requireLock`, it throws if the folder was taken away. */
  path(...parts: string[]): string {
    this.requireLock();
    return join(this.scratch.path, ...parts);
  }

  /** Throws if another run has taken over the output. Call it just before changing the output. */
  requireLock(): void {
    this.scratch.requireOwnership();
  }

  /** Works on the sources in parallel. Results come in the order of `items`. */
  inParallel<T extends { readonly name: string }, R>(
    items: readonly T[],
    work: (item: T, index: number) => Promise<R>,
  ): Promise<R[]> {
    const runOne = (item: T, index: number): Promise<R> => {
      this.processes.signal.throwIfAborted();
      return inRepo(item.name, () => work(item, index));
    };
    return Promise.all(items.map((item, index) => this.processes.track(this.#limit(runOne, item, index))));
  }

  /** Like `inParallel`, as one stage of the progress display. */
  async forEachSource<T extends { readonly name: string }, R>(
    stage: Stage,
    items: readonly T[],

    work: (item: T, onStep: OnStep, index: number) => Promise<R>,
  ): Promise<R[]> {
    let done = 0;
    this.onProgress({ stage, done, total: items.length });
    const results = await this.inParallel(items, async (item, index) => {
      const repo = item.name;
      let last = { done: 0, total: 0 };
      const onStep: OnStep = (step, stepDone = 0, total = 0) =>
        this.onProgress({ stage, repo, step, ...(last = { done: stepDone, total }) });
      const result = await work(item, onStep, index);
      this.onProgress({ stage, repo, ...last, finished: true });
      this.onProgress({ stage, done: ++done, total: items.length });
      return result;
    });
    this.finished(stage, items.length);
    return results;
  }

  /** Runs a task once those before it have ended, while the stages go on. */
  readonly inBackground: Queue = (task) => this.processes.track(this.#background(task));

  finished(stage: Stage, total: number): void {
    this.onProgress({ stage, done: total, total, finished: true });
  }
}

/**
 * Runs `work`, and leaves no process and no scratch file behind, however it ends. With `locked`, the scratch folder is
 * beside that output, and keeps other runs away from it.
 */
export async function withSession<T>(
  options: CommonOptions,
  locked: string | undefined,
  work: (session: Session) => Promise<T>,
): Promise<T> {
  requireCount("jobs", options.jobs);
  requireCount("timeout", options.timeout, MAX_TIMEOUT_SECONDS);
  const processes = new Processes(options.signal, options.onCommand);
  try {
    await requireGit(processes);
    const scratch = await (locked === undefined ? temporaryScratch() : lockScratch(locked, options.signal));
    try {
      return await work(new Session(scratch, processes, options));
    } catch (error) {
      // Losing the scratch folder makes some later step fail, with a message that would not name the cause.
      scratch.requireOwnership();
      throw error;
    } finally {
      await processes.stop();
      await scratch.remove();
    }
  } catch (error) {
    if (options.signal?.aborted)
      throw new MergeReposError("interrupted", "Interrupted. It is safe to run the same command again.");
    const code = systemCode(error);
    if (!code) throw error;
    const fix =
      code === "ENOSPC" || code === "EDQUOT"
        ? "Free some space, or put the output on a larger disk."
        : "Check that path and its permissions.";
    throw new MergeReposError("system", `${messageOf(error)}\n${fix}`);
  }
}

/** Checks an option that counts something. */
export function requireCount(name: string, value: number | undefined, limit = Infinity): void {
  if (value === undefined || (Number.isInteger(value) && value > 0 && value <= limit)) return;
  const range = limit === Infinity ? "of 1 or more" : `from 1 to ${limit}`;
  throw new MergeReposError("usage", `${name} must be a whole number ${range}.`);
}
