import { CatFile } from "./cat-file.js";
import type { GitStarter } from "./git-process.js";

/** Enough for the sources that are worked on at once, and the output. */
const MOST_IDLE = 10;

/** An idle one holds git's caches, and keeps Node.js from noticing that a hook waits for nothing. */
const IDLE_MILLISECONDS = 1000;

interface Idle {
  dir: string;
  reader: CatFile;
  timer: NodeJS.Timeout;
}

/** Keeps `git cat-file` processes between uses, as starting one takes longer than most of what is asked of it. */
export class Readers {
  /** The longest unused comes first. */
  readonly #idle = new Set<Idle>();

  constructor(private readonly signal: AbortSignal) {}

  async use<T>(git: GitStarter, work: (reader: CatFile) => Promise<T>): Promise<T> {
    this.signal.throwIfAborted();
    const kept = [...this.#idle].find(({ dir }) => dir === git.dir);
    const reader = kept ? this.#take(kept) : new CatFile(git);
    const result = await work(reader).catch(async (error: unknown) => {
      await reader.end();
      throw error;
    });
    const timer = setTimeout(() => void this.#take(idle).end(), IDLE_MILLISECONDS).unref();
    const idle: Idle = { dir: git.dir, reader, timer };
    if (this.#idle.add(idle).size > MOST_IDLE) void this.#take([...this.#idle][0]!).end();
    return result;
  }

  /** A reader finds new packs by itself, but holds old ones open. Call this before they are removed or moved. */
  async release(): Promise<void> {
    await Promise.all([...this.#idle].map((idle) => this.#take(idle).end()));
  }

  #take(idle: Idle): CatFile {
    this.#idle.delete(idle);
    clearTimeout(idle.timer);
    return idle.reader;
  }
}
