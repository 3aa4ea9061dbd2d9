import type { Replacement, SourceConfig } from "../../config/config.js";
import { applyReplacement } from "../../config/replacements.js";
import { mapInterruptibly } from "../../patterns/interruptible.js";

/** A match that is split between two pieces of a large file is found if it is no longer than this. */
const OVERLAP_BYTES = 64 * 1024;
const PIECE_BYTES = 2 * 1024 * 1024;

/** All sources' `replaceText` rules, with each pattern once. A secret of one source is a secret in the others too. */
export function listTextRules(sources: readonly SourceConfig[]): Replacement[] {
  const rules = sources.flatMap(({ replaceText }) => replaceText).filter((rule) => !rule.looksLikeComment);
  return [...new Map(rules.toReversed().map((rule) => [patternOf(rule), rule])).values()].reverse();
}

/** Leaves out the rules that have been applied, as such a rule may well match its own replacement. */
export function withoutRules(rules: readonly Replacement[], applied: readonly Replacement[]): Replacement[] {
  const patterns = new Set(applied.map(patternOf));
  return rules.filter((rule) => !patterns.has(patternOf(rule)));
}

/** For each text, which has one character for each byte, the first rule that would change it, in any common encoding. */
export function searchTexts(
  rules: readonly Replacement[],
  texts: readonly string[],
  signal: AbortSignal,
): Promise<(Replacement | undefined)[]> {
  const goesBeyondAscii = rules.some((rule) => /[\x80-\xff]|\\x[89a-f]/.test(patternOf(rule)));
  return mapInterruptibly(rules.length > 0 ? texts : [], signal, (bytes) => {
    const readings = readingsOf(bytes, goesBeyondAscii);
    return rules.find((rule) => readings.some((text) => (applyReplacement(rule, text) ?? text) !== text));
  });
}

/** The same for a file of any size. */
export async function searchStream(
  rules: readonly Replacement[],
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

/** Without its NULs, ASCII text in UTF-16 or UTF-32 reads as it does in UTF-8. Other text must be decoded, from either of two offsets. */
function readingsOf(bytes: string, decodes: boolean): string[] {
  const readings = [bytes];
  if (!bytes.includes("\0") && !/^(\xff\xfe|\xfe\xff)/.test(bytes)) return readings;
  readings.push(withoutNuls(bytes));
  for (const offset of decodes ? [0, 1] : []) {
    const data = Buffer.from(bytes.slice(offset, bytes.length - ((bytes.length - offset) % 2)), "latin1");
    for (const text of [data.toString("utf16le"), data.swap16().toString("utf16le")])
      readings.push(Buffer.from(text).toString("latin1"));
  }
  return readings;
}

/** `replaceAll` is many times slower on a file with many NULs. */
function withoutNuls(bytes: string): string {
  const data = Buffer.from(bytes, "latin1");
  let length = 0;
  for (let at = 0; at < data.length; at++) if (data[at] !== 0) data[length++] = data[at]!;
  return data.toString("latin1", 0, length);
}
