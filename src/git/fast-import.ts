import { once } from "node:events";
import { MergeReposError } from "../errors.js";
import { BATCH_BYTES, RecordEncoder } from "../stream/record-encoder.js";
import type { Commit, StreamRecord } from "../stream/records.js";
import type { GitProcess } from "./git-process.js";
import type { Git } from "./git.js";

/**
 * Commits are written under these refs, which are never stored: refs are set afterwards, all at once. Moving a ref to
 * another parent makes fast-import read that commit back, so the timeline has one to itself.
 */
export const IMPORT_REF = "refs/merge-repos/import";
export const SIDE_REF = "refs/merge-repos/import-side";

/** The default date format refuses time zones that `git fsck` accepts. */
export const IMPORT_ARGS = ["fast-import", "--quiet", "--date-format=raw-permissive"];

/** Answers that come in a burst wake this process once, and not once for each commit. */
const IDS_PER_QUESTION = 1024;

/** Once git has answered it has nothing left to do, so the batches start small again and then double. */
const FIRST_BATCH_BYTES = 1024;

/** A running `git fast-import` that can be asked about what it has written. */
export class FastImport {
  /** Of the commits, in the order of writing, as far as they are known. */
  readonly ids: string[] = [];
  readonly #unasked: number[] = [];
  readonly #process: GitProcess;
  readonly #encoder = new RecordEncoder();
  /** Who gets each answer, in the order of the questions. */
  #listeners: ((line: string) => void)[] = [];
  #answered = 0;
  #batchBytes = FIRST_BATCH_BYTES;
  #wake: (() => void) | undefined;
  #ended = false;

  constructor(git: Git) {
    // With ignorecase, as git sets it on macOS, a file `F` would replace `f`. Commits and trees gain little from
    // more compression than the least.
    this.#process = git.start([...IMPORT_ARGS, "--done"], {
      config: ["core.ignorecase=false", "fastimport.unpackLimit=0", "pack.compression=1"],
    });
    let rest = "";
    this.#process.stdout.setEncoding("latin1").on("data", (text: string) => {
      const lines = (rest + text).split("\n");
      rest = lines.pop()!;
      for (const line of lines) this.#listeners[this.#answered++]!(line);
      this.#listeners = this.#listeners.slice(this.#answered);
      this.#answered = 0;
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
    // Without a parent, it would follow whatever the ref had last.
    if (record.from === undefined) this.write({ type: "reset", ref: record.ref });
    this.write(record);
    if (this.#unasked.push(record.mark) >= IDS_PER_QUESTION) this.#askForIds();
  }

  /** Waits until `ids` has at least this many. */
  async awaitIds(count: number): Promise<void> {
    if (this.ids.length >= count) return;
    this.#askForIds();
    await this.#until(() => this.ids.length >= count);
    this.#batchBytes = FIRST_BATCH_BYTES;
  }

  /** The mode and id at a path of a commit, given by mark or id; undefined if nothing is there. */
  async entry(commit: string, path: string): Promise<{ mode: string; id: string } | undefined> {
    let answer: string | undefined;
    this.#ask({ type: "ls", root: commit, path }, (line) => (answer = line));
    await this.#until(() => answer !== undefined);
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
    await this.#until(() => !this.#ended && stdin.writable && !stdin.writableNeedDrain);
  }

  async finish(): Promise<void> {
    this.#askForIds();
    for (const ref of [IMPORT_REF, SIDE_REF]) this.write({ type: "reset", ref });
    this.write({ type: "done" });
    this.#send();
    this.#process.stdin.end();
    await this.#process.exit;
    await this.#until(() => this.#listeners.length === 0);
  }

  /** Waits until enough answers have come for `done` to hold. */
  async #until(done: () => boolean): Promise<void> {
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
    for (const mark of this.#unasked.splice(0)) this.#ask({ type: "get-mark", mark }, collect);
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
