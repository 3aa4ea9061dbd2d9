import { MergeReposError } from "../errors.js";
import { toText } from "../text/bytes.js";

const LF = 0x0a;
const COMMENT = 0x23;

/** Thrown when the bytes so far end inside a record. The parser starts that record again once it has more. */
export class IncompleteRecord extends Error {
  constructor(
    /** The least length that the reader's bytes must have for the parser to get further. */
    readonly needed: number,
  ) {
    super("incomplete record");
  }
}

/** Reads lines and counted data from the part of a stream that has arrived. */
export class ByteReader {
  at = 0;
  #lineStart = 0;

  constructor(
    private readonly bytes: Buffer,
    /** Where `bytes` starts in the stream. */
    private readonly offset: number,
    /** Whether the stream ends with `bytes`. */
    private readonly isLastPart: boolean,
  ) {}

  /** Reads the next line that is not a comment. Returns undefined at the end of the stream. */
  line(): string | undefined {
    for (;;) {
      this.#lineStart = this.at;
      if (this.at === this.bytes.length && this.isLastPart) return undefined;
      const end = this.#lineEnd();
      this.at = end + 1;
      if (this.bytes[this.#lineStart] !== COMMENT) return toText(this.bytes, this.#lineStart, end);
    }
  }

  /** Puts back the line that was just read. */
  unread(): void {
    this.at = this.#lineStart;
  }

  /** The rest of the next line if it starts with `prefix`. Otherwise nothing is consumed. */
  optional(prefix: string): string | undefined {
    const line = this.line();
    if (line?.startsWith(prefix)) return line.slice(prefix.length);
    this.unread();
    return undefined;
  }

  required(prefix: string): string {
    return this.optional(prefix) ?? this.fail(`expected "${prefix.trim()}"`);
  }

  /** Reads a `data` command, in either form: with a byte count, or with `<<` and a delimiter. */
  data(): Buffer {
    const header = this.required("data ");
    const data = header.startsWith("<<") ? this.#delimited(header.slice(2)) : this.#counted(header);
    if (this.at === this.bytes.length && !this.isLastPart) throw new IncompleteRecord(this.at + 1);
    if (this.bytes[this.at] === LF) this.at++;
    return data;
  }

  fail(problem: string): never {
    const offset = this.offset + this.#lineStart;
    throw new MergeReposError("stream", `Bad fast-import stream at byte ${offset}: ${problem}`, { offset });
  }

  #counted(header: string): Buffer {
    if (!/^\d+$/.test(header)) this.fail("the length of the data is not a number");
    const end = this.at + Number(header);
    if (end > this.bytes.length) this.#requireLength(end, `it ends inside ${header} bytes of data`);
    return this.bytes.subarray(this.at, (this.at = end));
  }

  #delimited(delimiter: string): Buffer {
    for (const start = this.at; ;) {
      const [lineStart, end] = [this.at, this.#lineEnd()];
      this.at = end + 1;
      if (toText(this.bytes, lineStart, end) === delimiter) return this.bytes.subarray(start, lineStart);
    }
  }

  #lineEnd(): number {
    const end = this.bytes.indexOf(LF, this.at);
    return end >= 0 ? end : this.#requireLength(this.bytes.length + 1, "it ends in the middle of a command");
  }

  #requireLength(length: number, problem: string): never {
    if (this.isLastPart) this.fail(problem);
    throw new IncompleteRecord(length);
  }
}
