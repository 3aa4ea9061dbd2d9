import { toText } from "../../../lib/text/bytes.js";
import type { FileText } from "./tip.js";

/** Windows PowerShell writes UTF-16, and old editors end lines with CR alone. Git and most tools read neither. */
export function decodeFile(bytes: Buffer): FileText {
  const mark = bytes.toString("hex", 0, 2);
  if (mark === "fffe" || mark === "feff") {
    const pairs = Buffer.from(bytes.subarray(2, bytes.length - (bytes.length % 2)));
    const decoded = (mark === "feff" ? pairs.swap16() : pairs).toString("utf16le").toWellFormed();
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
