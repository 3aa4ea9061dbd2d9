import { printable } from "../../../lib/text/display.js";
import { isMap, isMergeKey, REFERENCE, referenceIn, type YamlMap, type YamlValue } from "./yaml-file.js";

/** Characters that only a double-quoted scalar can hold. Older parsers take some of them for line breaks. */
const NEEDS_ESCAPE = /[\p{Cc}\u2028\u2029\ufeff\ufffe\uffff]/gu;
/** Text that some version of YAML reads as a number, a date, a boolean or null. */
const NOT_TEXT = /^(\.?\d[\d._:+-]*(e[+-]?\d+)?|0[xob]\w+|\.inf|\.nan|true|false|null|yes|no|on|off|y|n)$/i;

/** A map or a list in block style, as lines without indentation. */
export function blockLines(value: YamlMap | YamlValue[], step = "  "): string[] {
  if (Array.isArray(value))
    return value.flatMap((item) =>
      (isFilled(item) ? blockLines(item, step) : [inline(item)]).map((line, index) => (index ? "  " : "- ") + line),
    );
  return Object.entries(value).flatMap(([key, each]) =>
    isFilled(each)
      ? [`${inlineKey(key)}:`, ...blockLines(each, step).map((line) => step + line)]
      : [each === null ? `${inlineKey(key)}:` : `${inlineKey(key)}: ${inline(each)}`],
  );
}

/** Whether a value is a map or a list with something in it. Only those have a block style. */
export function isFilled(value: YamlValue): value is YamlMap | YamlValue[] {
  return typeof value === "object" && value !== null && Object.keys(value).length > 0 && !referenceIn(value);
}

/** A value on one line. `quote` is the quotation mark to use even where none is needed. */
export function inline(value: YamlValue, inFlow = false, quote = ""): string {
  if (Array.isArray(value)) return `[${value.map((item) => inline(item, true, quote)).join(", ")}]`;
  if (referenceIn(value)) return `${REFERENCE} ${inline(referenceIn(value)!)}`;
  if (isMap(value)) {
    const entries = Object.entries(value).map(([key, each]) => `${inlineKey(key, true)}: ${inline(each, true)}`);
    return `{${entries.join(", ")}}`;
  }
  if (typeof value !== "string") return String(value);
  if (quote === '"' || value.search(NEEDS_ESCAPE) >= 0)
    return JSON.stringify(value).replace(NEEDS_ESCAPE, unicodeEscape);
  return quote === "" && canBePlain(value, inFlow) ? value : `'${value.replaceAll("'", "''")}'`;
}

export function inlineKey(key: string, inFlow = false): string {
  return isMergeKey(key) ? "<<" : inline(key, inFlow);
}

/** A comment line, which no character of the text can end. */
export function commentLine(text: string): string {
  return `# ${printable(text).replace(NEEDS_ESCAPE, unicodeEscape)}`;
}

function canBePlain(text: string, inFlow: boolean): boolean {
  if (inFlow && /[,[\]{}?:]/.test(text)) return false;
  return /^[\p{L}\d_./$(]/u.test(text) && !/:\s|\s#|[:\s]$/.test(text) && !NOT_TEXT.test(text);
}

function unicodeEscape(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
}
