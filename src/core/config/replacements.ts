import { BadValue } from "../../lib/errors.js";
import { searchForGlob } from "../../lib/patterns/globs.js";
import { matchesOf } from "../../lib/patterns/interruptible.js";
import { findPythonDifference } from "../../lib/patterns/python-differences.js";
import { compileTemplate, translatePython } from "../../lib/patterns/python-regex.js";
import { searchFor } from "../../lib/patterns/skip-runs.js";
import { toByteString } from "../../lib/text/bytes.js";
import type { Replacement } from "./config.js";
import type { Problems } from "./problems.js";
import { type RuleLine, splitRule } from "./rule-lines.js";

const DEFAULT_REPLACEMENT = "***REMOVED***";

/** Reads git-filter-repo's expressions format, in the order that it applies them: literals first, then patterns. */
export function readReplacements(lines: readonly RuleLine[], problems: Problems): Replacement[] {
  const rules = lines.flatMap((line) => problems.attempt(line.where, () => readReplacement(line)) ?? []);
  const isLiteral = (rule: Replacement): boolean => typeof rule.pattern === "string";
  return [...rules.filter(isLiteral), ...rules.filter((rule) => !isLiteral(rule))];
}

function readReplacement({ text, where }: RuleLine): Replacement {
  const { kind, pattern, replacement = DEFAULT_REPLACEMENT } = splitRule(text);
  if (pattern === "") throw new BadValue("there is no text to look for");
  if (kind === "literal") {
    const bytes = toByteString(replacement);
    return {
      where,
      pattern: toByteString(pattern),
      replacement: () => bytes,
      looksLikeComment: /^\s*#(?!.*==>)/.test(text),
    };
  }
  if (kind === "glob") return { where, pattern: searchForGlob(pattern), replacement: compileTemplate(replacement, "") };
  return regexReplacement(pattern, replacement, where);
}

export function regexReplacement(pattern: string, template: string, where: string): Replacement {
  const source = translatePython(pattern);
  const unlikePython = findPythonDifference(source, /\\(g|[1-9])/.test(template));
  return { where, pattern: searchFor(source), replacement: compileTemplate(template, source), unlikePython };
}

/** Applies one rule to a string that has one character for each byte. Returns undefined if the rule does not match. */
export function applyReplacement({ where, pattern, replacement }: Replacement, bytes: string): string | undefined {
  if (typeof pattern === "string") {
    return bytes.includes(pattern) ? bytes.replaceAll(pattern, () => replacement(undefined)) : undefined;
  }
  let result: string | undefined;
  let end = 0;
  for (const match of matchesOf(pattern, bytes, where)) {
    result = (result ?? "") + bytes.slice(end, match.index) + replacement(match);
    end = match.index + match.texts[0]!.length;
  }
  return result === undefined ? undefined : result + bytes.slice(end);
}
