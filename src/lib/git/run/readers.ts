import { CatFile } from "./cat-file.js";
import type { GitStarter } from "./git-process.js";

/** This allows a reader for each source that is worked on at once, and one for the output. */
const MAX_IDLE_READERS = 10;

/**
 * An idle reader is ended soon: it holds memory, and it keeps the event loop alive, so that Node.js would not notice a
 * hook whose promise never settles.
 */
const IDLE_TIMEOUT_MS = 1000;

interface IdleReader {
  dir: string;
  reader: CatFile;
  timer: NodeJS.Timeout;
}

/** Keeps `git cat-file` processes between uses, as starting one takes longer than most of what is asked of it. */
export class Readers {
  /** The reader that has been idle longest comes first. */
  readonly #idle = new Set<IdleReader>();

  constructor(private readonly signal: AbortSignal) {}

  async use<T>(git: GitStarter, work: (reader: CatFile) => Promise<T>): Promise<T> {
    this.signal.throwIfAborted();
    const kept = [...this.#idle].find(({ dir }) => dir === git.dir);
    const reader = kept ? this.#take(kept) : new CatFile(git);
    const result = await work(reader).catch(async (error: unknown) => {
      await reader.end();
      throw error;
    });
    const timer = setTimeout(() => void this.#take(idle).end(), IDLE_TIMEOUT_MS).unref();
    const idle: IdleReader = { dir: git.dir, reader, timer };
    const [oldest] = this.#idle.add(idle);
    if (oldest && this.#idle.size > MAX_IDLE_READERS) void this.#take(oldest).end();
    return result;
  }

  /** A reader finds new packs by itself, but holds old ones open. Call this before they are removed or moved. */
  async release(): Promise<void> {
    await Promise.all([...this.#idle].map((idle) => this.#take(idle).end()));
  }

  #take(idle: IdleReader): CatFile {
    this.#idle.delete(idle);
    clearTimeout(idle.timer);
    return idle.reader;
  }
}
