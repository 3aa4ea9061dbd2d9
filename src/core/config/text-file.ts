import { isUtf8 } from "node:buffer";
import { readFileSync, statSync } from "node:fs";
import { homedir } from "node:os";
import { resolve } from "node:path";
import { BadValue, messageOf, systemCode } from "../../lib/errors.js";
import { markedUtf16 } from "../../lib/text/bytes.js";
import { formatSize } from "../../lib/text/display.js";

const MAX_FILE_BYTES = 64 * 1024 * 1024;

/** Resolves a path against `base`. A leading `~` is the home folder, since no shell expands it in a config. */
export function resolvePath(base: string, path: string): string {
  return resolve(
    base,
    path.trim().replace(/^~(?=$|[/\\])/, () => homedir()),
  );
}

/** Reads a file as editors and shells save it: UTF-8 or UTF-16, with or without a byte-order mark, any line ending. */
export function readTextFile(path: string, maxBytes = MAX_FILE_BYTES): string {
  const text = decode(readBytes(path, maxBytes), path).replace(/\r*\n|\r/g, "\n");
  // Files joined with `cat` keep a byte-order mark at the start of each part.
  return text.replace(/^\ufeff+/gm, "");
}

function readBytes(path: string, maxBytes: number): Buffer {
  try {
    if (statSync(path).size > maxBytes)
      throw new BadValue(`${path} is larger than the limit of ${formatSize(maxBytes)}`);
    return readFileSync(path);
  } catch (error) {
    const code = systemCode(error);
    if (!code) throw error;
    const cause = { ENOENT: "does not exist", EISDIR: "is a folder, not a file" }[code];
    throw new BadValue(`${path} ${cause ?? `cannot be read: ${messageOf(error)}`}`);
  }
}

function decode(bytes: Buffer, path: string): string {
  const fail = (problem: string): never => {
    throw new BadValue(`${path} ${problem}. Save it as UTF-8.`);
  };
  const encoding = markedUtf16(bytes);
  let text: string;
  try {
    text = new TextDecoder(encoding ?? "utf-8", { fatal: true }).decode(bytes);
  } catch {
    if (encoding) return fail("is marked as UTF-16 but is not valid UTF-16");
    const line = bytes
      .toString("latin1")
      .split("\n")
      .findIndex((row) => !isUtf8(Buffer.from(row, "latin1")));
    return fail(`has bytes that are not valid UTF-8 in line ${line + 1}`);
  }
  return text.includes("\0") ? fail("has NUL bytes, as UTF-32 does, or UTF-16 without a byte-order mark") : text;
}
