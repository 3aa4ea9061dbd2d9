import type { Problems } from "./problems.js";
import { readTextFile, resolvePath } from "./text-file.js";

export interface RuleLine {
  text: string;
  /** The key, and for a file also its name and the line's number, for use in messages. */
  where: string;
}

export interface WrittenPattern {
  /** `regex`, `glob` or `literal`. */
  kind: string;
  pattern: string;
}

/** Reads the lines of a rule file, or of a list given in its place. Blank lines are left out. */
export function readRuleLines(
  value: string | string[] | undefined,
  key: string,
  base: string,
  problems: Problems,
): RuleLine[] {
  if (value === undefined) return [];
  if (Array.isArray(value)) return value.flatMap((text, index) => (text ? { text, where: `${key}[${index}]` } : []));
  const lines = problems.attempt(key, () => readTextFile(resolvePath(base, value)))?.split("\n") ?? [];
  return lines.flatMap((text, index) => (text.trim() ? { text, where: `${key} (${value}, line ${index + 1})` } : []));
}

/** Splits `regex:old==>new` into its parts, at the last arrow. */
export function splitRule(line: string): WrittenPattern & { replacement: string | undefined } {
  const arrow = line.lastIndexOf("==>");
  return {
    ...splitKind(arrow < 0 ? line : line.slice(0, arrow)),
    replacement: arrow < 0 ? undefined : line.slice(arrow + 3),
  };
}

/** Splits off a prefix such as `glob:`. Text without one is a literal. */
export function splitKind(text: string): WrittenPattern {
  const kind = /^(regex|glob|literal):/.exec(text)?.[1];
  return { kind: kind ?? "literal", pattern: kind ? text.slice(kind.length + 1) : text };
}
