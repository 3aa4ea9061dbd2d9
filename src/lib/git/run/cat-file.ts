import { MergeReposError } from "../../errors.js";
import { toBytes, toText } from "../../text/bytes.js";
import type { ObjectType } from "../format/object-id.js";
import type { GitOptions, GitProcess, GitStarter } from "./git-process.js";

/** Receives one object. `data` is a view of a larger buffer, so a visitor that keeps it for long should copy it. */
export type ObjectVisitor = (data: Buffer, index: number, type: ObjectType) => void | Promise<void>;

const NAMES_PER_WRITE = 2048;
const [LINE_BREAK, SPACE, ZERO] = [0x0a, 0x20, 0x30];

/** The last letter tells the types apart, which saves making a string of each object's header. */
const TYPE_BY_LAST_LETTER = new Map(
  (["commit", "tree", "blob", "tag"] as const).map((type) => [type.charCodeAt(type.length - 1), type]),
);

/** A running `git cat-file` that answers one list of names after another. After a failure it can only be ended. */
export class CatFile {
  readonly #process: GitProcess;
  readonly #output: AsyncIterator<Buffer, undefined>;

  constructor(git: GitStarter, options?: GitOptions) {
    this.#process = git.start(["cat-file", "--batch-command", "--buffer"], options);
    this.#output = this.#process.stdout[Symbol.asyncIterator]() as AsyncIterator<Buffer, undefined>;
  }

  /** Returns a line for each name: `<id> <type> <size>`, or the name followed by `missing` or `ambiguous`. */
  async info(names: readonly string[]): Promise<string[]> {
    const read = this.#request("info", names);
    const rows: string[] = [];
    for (let rest = ""; rows.length < names.length;) {
      const lines = (rest + (await read(rows.length)).toString("latin1")).split("\n");
      rest = lines.pop()!;
      for (const line of lines) rows.push(line);
    }
    return rows;
  }

  async contents(names: readonly string[], visit: ObjectVisitor): Promise<void> {
    const read = this.#request("contents", names);
    let chunk: Buffer = Buffer.alloc(0);
    let at = 0;
    for (let index = 0; index < names.length; index++) {
      let headerEnd: number;
      while ((headerEnd = chunk.indexOf(LINE_BREAK, at)) < 0) {
        chunk = at < chunk.length ? Buffer.concat([chunk.subarray(at), await read(index)]) : await read(index);
        at = 0;
      }
      const { type, size } = parseHeader(chunk, at, headerEnd);
      at = headerEnd + 1;

      let data: Buffer;
      if (at + size < chunk.length) {
        data = chunk.subarray(at, at + size);
        at += size + 1;
      } else {
        // The object runs past the end of the chunk. It is copied together with the line break that git puts after it.
        data = Buffer.allocUnsafe(size + 1);
        for (let filled = chunk.copy(data, 0, at); filled <= size; filled += at) {
          chunk = await read(index);
          at = chunk.copy(data, filled);
        }
        data = data.subarray(0, size);
      }
      const pending = visit(data, index, type);
      if (pending) await pending;
    }
  }

  /** Resolves once the process is gone. */
  async end(): Promise<void> {
    this.#process.kill();
    this.#process.stdout.destroy();
    await this.#process.exit.catch(() => {});
  }

  /**
   * Returns a function that reads the next chunk of answers. Given how many names are answered, that function sends
   * more, so that git has work but the names do not pile up in the pipe.
   */
  #request(command: string, names: readonly string[]): (answered: number) => Promise<Buffer> {
    let sent = 0;
    return async (answered) => {
      while (sent < names.length && sent - answered <= NAMES_PER_WRITE) {
        const next = names.slice(sent, (sent += NAMES_PER_WRITE));
        this.#process.stdin.write(toBytes(`${command} ${next.join(`\n${command} `)}\nflush\n`));
      }
      const { value } = await this.#output.next().catch(() => ({ value: undefined }));
      if (value) return value;
      await this.#process.exit;
      throw new MergeReposError("git", "git cat-file ended before it had answered everything");
    };
  }
}

/** Reads `<id> <type> <size>` backwards, since the id is not needed. Any other line means a missing object. */
function parseHeader(chunk: Buffer, start: number, end: number): { type: ObjectType; size: number } {
  let size = 0;
  let at = end - 1;
  for (let unit = 1; chunk[at]! >= ZERO && chunk[at]! <= ZERO + 9; unit *= 10) size += (chunk[at--]! - ZERO) * unit;
  if (chunk[at] === SPACE) return { type: TYPE_BY_LAST_LETTER.get(chunk[at - 1]!)!, size };
  const missing = toText(chunk, start, chunk.lastIndexOf(SPACE, end));
  throw new MergeReposError("git", `object ${missing} is missing`, { missing });
}
