import { setMaxListeners } from "node:events";
import { findGit } from "../../platform/find-git.js";
import { isolatedEnvironment } from "./environment.js";
import { Readers } from "./readers.js";

/** The git processes of one run, so that it can end them all and wait until they are gone. */
export class Processes {
  readonly signal: AbortSignal;
  /** The environment without the user's git settings. It is built once, because reading `process.env` is slow. */
  readonly isolatedEnvironment = isolatedEnvironment();
  /** The full path of git; undefined if it is not on the PATH. */
  readonly program = findGit();
  readonly readers: Readers;
  /** While this is set, a repository has only part of its history. Asking about a missing object is then an error, and never a no. */
  isHistoryPartial = false;
  readonly #stop = new AbortController();
  readonly #running = new Set<Promise<unknown>>();

  constructor(
    interrupt?: AbortSignal,
    /** Called with each command line as its process starts. */
    readonly onCommand?: (command: string) => void,
  ) {
    this.signal = interrupt ? AbortSignal.any([interrupt, this.#stop.signal]) : this.#stop.signal;
    setMaxListeners(0, this.signal);
    this.readers = new Readers(this.signal);
  }

  /** Makes `stop` wait for `work`, and returns `work`. */
  track<T>(work: Promise<T>): Promise<T> {
    const forget = (): void => void this.#running.delete(settled);
    const settled: Promise<void> = work.then(forget, forget);
    this.#running.add(settled);
    return work;
  }

  async stop(): Promise<void> {
    this.#stop.abort();
    while (this.#running.size > 0) await Promise.all(this.#running);
  }
}
