import { once } from "node:events";
import { MergeReposError } from "../../errors.js";
import { BATCH_BYTES, RecordEncoder } from "../../stream/record-encoder.js";
import type { Commit, StreamRecord } from "../../stream/records.js";
import { PORTABLE_PATHS } from "../run/environment.js";
import type { GitProcess } from "../run/git-process.js";
import type { Git } from "../run/git.js";

/**
 * Commits are written under these refs, which are never stored: refs are set afterwards, all at once. Moving a ref to
 * another parent makes fast-import read that commit back, so the timeline has a ref to itself.
 */
export const IMPORT_REF = "refs/merge-repos/import";
export const SIDE_REF = "refs/merge-repos/import-side";

/** The default date format refuses time zones that `git fsck` accepts. */
export const IMPORT_ARGS = ["fast-import", "--quiet", "--date-format=raw-permissive"];

/** Commit ids are asked for in batches, so that the answers wake this process once and not for each commit. */
const IDS_PER_REQUEST = 1024;

/** Git is idle after it has answered, so the next batch is small to get it working soon. Later batches double. */
const FIRST_BATCH_BYTES = 1024;

/** A running `git fast-import` that can be asked about what it has written. */
export class FastImport {
  /** The ids of the commits written so far, in order. The list lags behind `commit`; see `awaitIds`. */
  readonly ids: string[] = [];
  readonly #marksWithoutId: number[] = [];
  readonly #process: GitProcess;
  readonly #encoder = new RecordEncoder();
  /** A callback for each unanswered question, in the order in which they were asked. */
  readonly #listeners: ((line: string) => void)[] = [];
  #batchBytes = FIRST_BATCH_BYTES;
  #wake: (() => void) | undefined;
  #ended = false;

  constructor(git: Git) {
    // The lowest compression level is enough, because commits and trees gain little from a higher one.
    this.#process = git.start([...IMPORT_ARGS, "--done"], {
      config: [...PORTABLE_PATHS, "fastimport.unpackLimit=0", "pack.compression=1"],
    });
    let rest = "";
    this.#process.stdout.setEncoding("latin1").on("data", (text: string) => {
      const lines = (rest + text).split("\n");
      rest = lines.pop()!;
      const listeners = this.#listeners.splice(0, lines.length);
      for (const [index, line] of lines.entries()) listeners[index]!(line);
      this.#wake?.();
    });
    const end = (): void => {
      this.#ended = true;
      this.#wake?.();
    };
    this.#process.exit.then(end, end);
  }

  /** Call `drain` between records, so that they do not pile up in memory. */
  write(record: StreamRecord): void {
    this.#encoder.add(record);
  }

  /** Writes a commit that has a mark. Its id will be in `ids`. */
  commit(record: Commit & { mark: number }): void {
    // fast-import gives a commit without `from` the ref's current tip as its parent, unless the ref is reset.
    if (record.from === undefined) this.write({ type: "reset", ref: record.ref });
    this.write(record);
    if (this.#marksWithoutId.push(record.mark) >= IDS_PER_REQUEST) this.#askForIds();
  }

  /** Waits until `ids` has at least `count` entries. */
  async awaitIds(count: number): Promise<void> {
    if (this.ids.length >= count) return;
    this.#askForIds();
    await this.#waitUntil(() => this.ids.length >= count);
    this.#batchBytes = FIRST_BATCH_BYTES;
  }

  /** The mode and id at a path of a commit, given by mark or id; undefined if nothing is there. */
  async entry(commit: string, path: string): Promise<{ mode: string; id: string } | undefined> {
    let answer: string | undefined;
    this.#ask({ type: "ls", root: commit, path }, (line) => (answer = line));
    await this.#waitUntil(() => answer !== undefined);
    this.#batchBytes = FIRST_BATCH_BYTES;
    const [mode, , id] = answer!.split(/[ \t]/);
    return mode === "missing" ? undefined : { mode: mode!, id: id! };
  }

  async drain(): Promise<void> {
    if (this.#encoder.size < this.#batchBytes) return;
    this.#batchBytes = Math.min(BATCH_BYTES, this.#batchBytes * 2);
    this.#send();
    const { stdin } = this.#process;
    if (stdin.writableNeedDrain)
      once(stdin, "drain").then(
        () => this.#wake?.(),
        () => {},
      );
    await this.#waitUntil(() => !this.#ended && stdin.writable && !stdin.writableNeedDrain);
  }

  async finish(): Promise<void> {
    this.#askForIds();
    for (const ref of [IMPORT_REF, SIDE_REF]) this.write({ type: "reset", ref });
    this.write({ type: "done" });
    this.#send();
    this.#process.stdin.end();
    await this.#process.exit;
    await this.#waitUntil(() => this.#listeners.length === 0);
  }

  /** Waits until enough answers have come for `done` to hold. */
  async #waitUntil(done: () => boolean): Promise<void> {
    while (!done()) {
      this.#send();
      if (this.#ended) {
        await this.#process.exit;
        throw new MergeReposError("git", "git fast-import ended before it had read everything");
      }
      await new Promise<void>((resolve) => (this.#wake = resolve));
    }
  }

  #askForIds(): void {
    const collect = (id: string): void => void this.ids.push(id);
    for (const mark of this.#marksWithoutId.splice(0)) this.#ask({ type: "get-mark", mark }, collect);
  }

  /** Asks a question whose answer is one line, and does not wait for it. */
  #ask(question: StreamRecord, listener: (line: string) => void): void {
    this.#listeners.push(listener);
    this.write(question);
  }

  #send(): void {
    for (const bytes of this.#encoder.take()) this.#process.stdin.write(bytes);
  }
}
