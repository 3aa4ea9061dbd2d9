import { MergeReposError } from "../errors.js";
import { byteLength, toBytes } from "../text/bytes.js";
import { quote } from "../text/display.js";
import { formatIdentity } from "./identity.js";
import { alwaysQuotePath, quotePath } from "./path-quoting.js";
import type { Commit, Content, Identity, StreamRecord } from "./records.js";

/** Records are written in batches of about this size, which keeps the number of system calls low. */
export const BATCH_BYTES = 64 * 1024;

/** Turns records into bytes, and gathers them until they are taken. */
export class RecordEncoder {
  #buffers: Buffer[] = [];
  #bufferedBytes = 0;
  #text = "";

  /** About how many bytes are waiting. */
  get size(): number {
    return this.#bufferedBytes + this.#text.length;
  }

  take(): Buffer[] {
    this.#flushText();
    this.#bufferedBytes = 0;
    return this.#buffers.splice(0);
  }

  add(record: StreamRecord): void {
    switch (record.type) {
      case "blob":
        this.#text += "blob\n";
        this.#mark(record.mark);
        this.#line("original-oid", record.originalId);
        return this.#data(record.data);
      case "commit":
        return this.#commit(record);
      case "tag":
        this.#line("tag", record.name);
        this.#mark(record.mark);
        this.#line("from", record.from);
        this.#line("original-oid", record.originalId);
        this.#identity("tagger", record.tagger);
        return this.#data(record.message);
      case "reset":
        this.#line("reset", record.ref);
        return this.#line("from", record.from);
      case "alias":
        this.#text += "alias\n";
        this.#mark(record.mark);
        this.#line("to", record.to);
        this.#text += "\n";
        return;
      case "progress":
      case "feature":
      case "option":
        return this.#line(record.type, record.text);
      case "get-mark":
        return this.#line(record.type, `:${record.mark}`);
      case "ls":
      case "cat-blob":
        return this.#change(record);
      case "checkpoint":
      case "done":
        this.#text += `${record.type}\n`;
    }
  }

  #commit(commit: Commit): void {
    this.#line("commit", commit.ref);
    this.#mark(commit.mark);
    this.#line("original-oid", commit.originalId);
    this.#identity("author", commit.author);
    this.#identity("committer", commit.committer);
    for (const signature of commit.signatures ?? []) {
      this.#line("gpgsig", signature.kind);
      this.#data(signature.data);
    }
    this.#line("encoding", commit.encoding);
    this.#data(commit.message);
    this.#line("from", commit.from);
    for (const parent of commit.merges) this.#line("merge", parent);
    for (const change of commit.changes) this.#change(change);
    this.#text += "\n";
  }

  #change(change: Commit["changes"][number]): void {
    switch (change.type) {
      case "modify":
        return this.#withContent(`M ${requireOneLine(change.mode)}`, change.content, quotePath(change.path));
      case "note":
        return this.#withContent("N", change.content, change.commit);
      case "delete":
        return this.#line("D", quotePath(change.path));
      case "copy":
      case "rename":
        return this.#line(change.type === "copy" ? "C" : "R", `${quotePath(change.from)} ${quotePath(change.path)}`);
      case "ls":
        return this.#line("ls", `${change.root ? `${change.root} ` : ""}${alwaysQuotePath(change.path)}`);
      case "cat-blob":
        return this.#line(change.type, change.blob);
      case "deleteall":
        this.#text += "deleteall\n";
    }
  }

  #withContent(command: string, content: Content, target: string): void {
    this.#line(command, `${typeof content === "string" ? requireOneLine(content) : "inline"} `, target);
    if (typeof content !== "string") this.#data(content);
  }

  #identity(command: string, identity: Identity | undefined): void {
    if (identity) this.#line(command, formatIdentity(identity));
  }

  #mark(mark: number | undefined): void {
    if (mark !== undefined) this.#text += `mark :${mark}\n`;
  }

  #line(command: string, value: string | undefined, rest = ""): void {
    if (value !== undefined) this.#text += `${command} ${requireOneLine(value)}${requireOneLine(rest)}\n`;
  }

  #data(data: string | Buffer): void {
    if (typeof data === "string") {
      this.#text += `data ${byteLength(data)}\n${data}\n`;
      return;
    }
    this.#text += `data ${data.length}\n`;
    this.#flushText();
    this.#buffers.push(data);
    this.#bufferedBytes += data.length;
    this.#text = "\n";
  }

  #flushText(): void {
    if (this.#text) this.#buffers.push(toBytes(this.#text));
    this.#bufferedBytes += this.#text.length;
    this.#text = "";
  }
}

/** A line break in a name would let the rest of it be read as commands. */
function requireOneLine(value: string): string {
  if (value.includes("\n")) throw new MergeReposError("stream", `${quote(value)} cannot hold a line break here`);
  return value;
}
