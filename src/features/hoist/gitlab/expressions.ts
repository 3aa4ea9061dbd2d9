// The expressions of `rules:if` and `only:variables`.

import { runInNewContext } from "node:vm";

const OPERAND = String.raw`\$\w+|"[^"]*"|'[^']*'|/(?:\\.|[^\\/])+/[a-zA-Z]*|null`;
/** An operand alone, or two with the operator between them. */
const TERM = new RegExp(String.raw`(${OPERAND})(?:\s*([=!][=~])\s*(${OPERAND}))?`, "g");

export interface Term {
  readonly left: string;
  readonly operator?: string;
  readonly right?: string;
}

/** Replaces each term for which `change` gives a text. */
export function mapTerms(expression: string, change: (term: Term) => string | undefined): string {
  return expression.replace(
    TERM,
    (whole, left: string, operator?: string, right?: string) => change({ left, operator, right }) ?? whole,
  );
}

/** The text of an operand in quotes. */
export function literalIn(operand: string): string | undefined {
  return /^["']/.test(operand) ? operand.slice(1, -1) : undefined;
}

export function splitPattern(pattern: string): { body: string; flags: string } | undefined {
  const [, body, flags] = /^\/(.+)\/([ismU]*)$/s.exec(pattern) ?? [];
  return body === undefined ? undefined : { body, flags: flags! };
}

/** `only` and `except` take an "@" for the start of a project's path. */
export function escapeText(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|/]/g, "\\$&").replaceAll("@", "\\x40");
}

/** Whether a pattern such as `/^v\d/i` matches each name. Undefined if JavaScript cannot tell what GitLab's RE2 would say. */
export function matchAll(pattern: string, names: readonly string[]): boolean[] | undefined {
  const parts = splitPattern(pattern);
  if (!parts || /\[:\^?\w+:\]|\\[pPQC]|\\x\{/.test(parts.body)) return undefined;
  try {
    const source = parts.body.replace(/\\./gs, (escape) => ({ "\\A": "^", "\\z": "$" })[escape] ?? escape);
    const regex = new RegExp(source, parts.flags.replace("U", ""));
    // RE2 takes linear time for patterns that would take JavaScript years.
    return runInNewContext("names.map((name) => regex.test(name))", { names, regex }, { timeout: 2000 }) as boolean[];
  } catch {
    return undefined;
  }
}

export function anyOf(conditions: readonly string[]): string {
  return conditions.join(" || ");
}

export function allOf(conditions: readonly string[]): string {
  const given = conditions.map((condition) => condition.trim()).filter(Boolean);
  return given.map((each) => (given.length > 1 && each.includes("||") ? `(${each})` : each)).join(" && ");
}
