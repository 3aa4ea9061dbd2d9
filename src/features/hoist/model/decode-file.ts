import { markedUtf16, toText } from "../../../lib/text/bytes.js";
import type { FileText } from "./tip.js";

/** Windows PowerShell writes UTF-16, and old editors end lines with CR alone. Git and most tools read neither. */
export function decodeFile(bytes: Buffer): FileText {
  const encoding = markedUtf16(bytes);
  if (encoding) {
    const decoded = new TextDecoder(encoding).decode(bytes.subarray(0, bytes.length - (bytes.length % 2)));
    if (!decoded.includes("\0")) return { problem: "is in UTF-16, and not in UTF-8", decoded: withLineFeeds(decoded) };
  }
  if (bytes.includes(0)) return { problem: "has NUL bytes, as a binary file or one in UTF-16 does" };
  const text = toText(bytes);
  const hasOnlyCr = text.trim().includes("\r") && !text.trim().includes("\n");
  return hasOnlyCr ? { problem: "has CR line ends", decoded: withLineFeeds(text) } : { text };
}

export function withLineFeeds(text: string): string {
  return text.replace(/\r{1,2}\n|\r/g, "\n");
}
