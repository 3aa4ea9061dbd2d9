import { isUtf8 } from "node:buffer";

// Git's paths, names and messages are bytes: usually UTF-8, but not always. A byte that is no part of valid UTF-8 is
// held as the lone surrogate U+DC00 + byte, which decoding never yields otherwise. So all bytes survive as a string.
const ESCAPE_BASE = 0xdc00;
const ESCAPED_BYTE = /([\udc80-\udcff])/u;

/** Decodes UTF-8 without loss: `toBytes` gives back the same bytes, valid or not. */
export function toText(bytes: Buffer, start = 0, end = bytes.length): string {
  const text = bytes.toString("utf8", start, end);
  return text.includes("\ufffd") ? decodeEscaping(bytes.subarray(start, end)) : text;
}

/** The inverse of `toText`. */
export function toBytes(text: string): Buffer {
  if (!hasEscapes(text)) return Buffer.from(text);
  const parts = text.split(ESCAPED_BYTE);
  return Buffer.concat(
    parts.map((part, i) => (i % 2 ? Buffer.of(part.charCodeAt(0) - ESCAPE_BASE) : Buffer.from(part))),
  );
}

export function byteLength(text: string): number {
  return hasEscapes(text) ? toBytes(text).length : Buffer.byteLength(text);
}

/** Returns a string with one character for each byte, which is what a regular expression over bytes needs. */
export function toByteString(text: string): string {
  return toBytes(text).toString("latin1");
}

export function fromByteString(bytes: string): string {
  return toText(Buffer.from(bytes, "latin1"));
}

/** The kind of UTF-16 that a byte-order mark at the start names, if there is one. */
export function markedUtf16(bytes: Buffer): string | undefined {
  return { fffe: "utf-16le", feff: "utf-16be" }[bytes.toString("hex", 0, 2)];
}

/** As in git-filter-repo, a NUL within this many bytes makes a file binary. */
export const SNIFF_BYTES = 8192;

/** `bytes` has one character for each byte. */
export function isBinary(bytes: string): boolean {
  return bytes.slice(0, SNIFF_BYTES).includes("\0");
}

/** Compares by bytes, as git does, so that no locale changes the order. */
export function compareBytes(a: string, b: string): number {
  return toBytes(a).compare(toBytes(b));
}

/** The regular expression comes first because V8 answers it at once for Latin-1 strings, which most are. */
function hasEscapes(text: string): boolean {
  return /[\udc80-\udcff]/.test(text) && !text.isWellFormed();
}

function decodeEscaping(bytes: Buffer): string {
  let text = "";
  let validFrom = 0;
  for (let at = 0; at < bytes.length;) {
    const lead = bytes[at]!;
    const width = lead < 0x80 ? 1 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
    if (width === 1 || isUtf8(bytes.subarray(at, at + width))) {
      at += width;
    } else {
      text += bytes.toString("utf8", validFrom, at) + String.fromCharCode(ESCAPE_BASE + lead);
      validFrom = ++at;
    }
  }
  return text + bytes.toString("utf8", validFrom);
}
