import { isUtf8 } from "node:buffer";
import type { Replacement, SourceConfig } from "../../core/config/config.js";
import { applyReplacement } from "../../core/config/replacements.js";
import { mapInterruptibly } from "../../lib/patterns/interruptible.js";

/** A match that is split between two pieces of a large file is found if it is no longer than this. */
const OVERLAP_BYTES = 64 * 1024;
const BYTE_ORDER_MARK = /^(\xff\xfe|\xfe\xff)/;
const PIECE_BYTES = 512 * 1024;

/** A rule that has been applied to a text may well match its own replacement, so only other encodings are searched for it. */
export type SearchRule = Replacement & { readonly isApplied?: boolean };

/** All sources' `replaceText` rules, with each pattern once. A secret of one source is a secret in the others too. */
export function listTextRules(sources: readonly SourceConfig[]): Replacement[] {
  // A password can start with "#" too, but a comment has a space after it.
  const isComment = (rule: Replacement): boolean => Boolean(rule.looksLikeComment) && /#(\s|$)/.test(patternOf(rule));
  const rules = sources.flatMap(({ replaceText }) => replaceText).filter((rule) => !isComment(rule));
  return [...new Map(rules.toReversed().map((rule) => [patternOf(rule), rule])).values()].reverse();
}

/** The rules for texts that have been through the rules `applied`. */
export function afterApplying(rules: readonly Replacement[], applied: readonly Replacement[]): SearchRule[] {
  const patterns = new Set(applied.map(patternOf));
  return rules.map((rule) => ({ ...rule, isApplied: patterns.has(patternOf(rule)) }));
}

/** Whether a rule can have a match left in a file that is plain text. */
export function canMatchPlainText(rule: SearchRule): boolean {
  return !rule.isApplied || goesBeyondAscii(rule);
}

/** For each text, which has one character for each byte, the first rule that would change it, in any common encoding. */
export function searchTexts(
  rules: readonly SearchRule[],
  texts: readonly string[],
  signal: AbortSignal,
): Promise<(Replacement | undefined)[]> {
  const decodes = rules.some(goesBeyondAscii);
  return mapInterruptibly(rules.length > 0 ? texts : [], signal, (bytes) => {
    const readings = otherReadingsOf(bytes, decodes);
    const changes = (rule: Replacement, text: string): boolean => (applyReplacement(rule, text) ?? text) !== text;
    return rules.find(
      (rule) => (!rule.isApplied && changes(rule, bytes)) || readings.some((text) => changes(rule, text)),
    );
  });
}

/** The same for a file of any size. */
export async function searchStream(
  rules: readonly SearchRule[],
  chunks: AsyncIterable<Buffer>,
  signal: AbortSignal,
): Promise<Replacement | undefined> {
  let piece = "";
  for await (const chunk of chunks) {
    piece += chunk.toString("latin1");
    if (piece.length < PIECE_BYTES) continue;
    const [rule] = await searchTexts(rules, [piece], signal);
    if (rule) return rule;
    piece = piece.slice(-OVERLAP_BYTES);
  }
  return (await searchTexts(rules, [piece], signal))[0];
}

function patternOf({ pattern }: Replacement): string {
  return typeof pattern === "string" ? `literal:${pattern}` : `regex:${pattern.regex.source}`;
}

function goesBeyondAscii(rule: Replacement): boolean {
  return /[\x80-\xff]|\\x[89a-f]/.test(patternOf(rule));
}

/**
 * What the bytes say if they are not UTF-8. Without its NULs, ASCII text in UTF-16 or UTF-32 reads as it does in UTF-8.
 * With `decodes`, other text is read as Latin-1, and as UTF-16 from either of two offsets.
 */
function otherReadingsOf(bytes: string, decodes: boolean): string[] {
  const asUtf8 = (text: string): string => Buffer.from(text.replace(/^\ufeff/, "")).toString("latin1");
  const readings = decodes && !isUtf8(Buffer.from(bytes, "latin1")) ? [asUtf8(bytes)] : [];
  if (!bytes.includes("\0") && !BYTE_ORDER_MARK.test(bytes)) return readings;
  readings.push(withoutNuls(bytes, false), withoutNuls(bytes, true));
  for (const offset of decodes ? [0, 1] : []) {
    const data = Buffer.from(bytes.slice(offset, bytes.length - ((bytes.length - offset) % 2)), "latin1");
    readings.push(asUtf8(data.toString("utf16le")), asUtf8(data.swap16().toString("utf16le")));
  }
  return readings;
}

/**
 * With `splits`, several NULs in a row become a line break, as they end a string in a program's table of them.
 * `replaceAll` is many times slower on a file with many NULs.
 */
function withoutNuls(bytes: string, splits: boolean): string {
  const data = Buffer.from(bytes, "latin1");
  let length = 0;
  for (let at = 0, nuls = 0; at < data.length; at++) {
    nuls = data[at] === 0 ? nuls + 1 : 0;
    if (nuls === 0) data[length++] = data[at]!;
    else if (nuls === 2 && splits) data[length++] = 0x0a;
  }
  return data.toString("latin1", 0, length).replace(BYTE_ORDER_MARK, "");
}
