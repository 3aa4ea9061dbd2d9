import type { Problems } from "./problems.js";
import { readTextFile, resolvePath } from "./text-file.js";

export interface RuleLine {
  text: string;
  where: string;
}

/** The lines of a rule file, or of a list that stands for one, each with where it is written. Blank ones are left out. */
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
export function splitRule(line: string): { kind: string; pattern: string; replacement: string | undefined } {
  const arrow = line.lastIndexOf("==>");
  return {
    ...splitKind(arrow < 0 ? line : line.slice(0, arrow)),
    replacement: arrow < 0 ? undefined : line.slice(arrow + 3),
  };
}

export function splitKind(text: string): { kind: string; pattern: string } {
  const kind = /^(regex|glob|literal):/.exec(text)?.[1];
  return { kind: kind ?? "literal", pattern: kind ? text.slice(kind.length + 1) : text };
}
