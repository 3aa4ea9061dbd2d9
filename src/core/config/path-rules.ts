import { BadValue } from "../../lib/errors.js";
import { searchForPathGlob } from "../../lib/patterns/globs.js";
import { matchesOf } from "../../lib/patterns/interruptible.js";
import { translatePython } from "../../lib/patterns/python-regex.js";
import { searchFor } from "../../lib/patterns/skip-runs.js";
import { fromByteString, toByteString } from "../../lib/text/bytes.js";
import { quote } from "../../lib/text/display.js";
import { isDotGit, isWithin, joinPath, relativeTo } from "../../lib/text/paths.js";
import type { PathLimit, PathPattern, PathRename, PathRules } from "./config.js";
import { keysAsWritten } from "./json-file.js";
import type { Problems } from "./problems.js";
import { applyReplacement, regexReplacement } from "./replacements.js";
import { type RuleLine, splitKind, splitRule, type WrittenPattern } from "./rule-lines.js";
import type { RepoInput } from "./schema.js";

/** Checks a folder from the config and normalizes it to git's form. The root becomes the empty string. */
export function readFolder(written: string): string {
  const path = written.trim().replaceAll("\\", "/");
  const parts = path.split("/").filter((part) => part !== "" && part !== ".");
  const fail = (problem: string): never => {
    throw new BadValue(`${quote(written)} ${problem}`);
  };
  if (/^(\/|[a-z]:\/|~\/)/i.test(path)) fail("is absolute; give a folder inside the repository");
  if (parts.includes("..")) fail("leaves the repository; give a folder without ..");
  if (parts.some(isDotGit)) fail("has .git in it, which git reserves; choose another name");
  if (path === "" || /[\0-\x1f\x7f]/.test(path) || !path.isWellFormed()) fail("is blank or has a control character");
  return parts.join("/");
}

export function readPathRules(
  repo: Partial<RepoInput>,
  pathsFile: readonly RuleLine[],
  keyPath: (key: keyof RepoInput) => string,
  problems: Problems,
): PathRules {
  const patterns = (key: "include" | "exclude"): PathPattern[] | undefined =>
    readPatterns(repo[key], keyPath(key), problems);
  const rules: PathRules = {
    include: patterns("include"),
    exclude: patterns("exclude") ?? [],
    subdirectory: problems.attempt(keyPath("subdirectory"), () => readFolder(repo.subdirectory ?? ".")) ?? "",
    rename: [],
  };
  if (repo.include?.length === 0)
    problems.add(keyPath("include"), "an empty list keeps no file; leave the key out to keep all");

  for (const { text, where } of pathsFile.filter((line) => !line.text.startsWith("#"))) {
    const { replacement, ...rule } = splitRule(text);
    problems.attempt(where, () =>
      replacement === undefined
        ? (rules.include ??= []).push(readPattern(rule, where))
        : rules.rename.push(readRename(rule, replacement, where)),
    );
  }
  for (const [from, to] of Object.entries(repo.rename ?? {})) {
    const where = `${keyPath("rename")}[${JSON.stringify(from)}]`;
    problems.attempt(where, () => rules.rename.push(readRename(splitKind(from), to, where)));
  }
  return rules;
}

export function readPatterns(
  written: string[] | undefined,
  key: string,
  problems: Problems,
): PathPattern[] | undefined {
  return written?.flatMap((text, index) => {
    const where = `${key}[${index}]`;
    return problems.attempt(where, () => readPattern(splitKind(text), where)) ?? [];
  });
}

/** Reads a list of patterns in which `!` excludes. */
export function readPathLimit(written: string[] | undefined, key: string, problems: Problems): PathLimit | undefined {
  if (!written) return undefined;
  if (written.length === 0) problems.add(key, "an empty list leaves no file; leave the key out to take all");
  const limit: PathLimit = { only: [], except: [] };
  for (const [index, text] of written.entries()) {
    const where = `${key}[${index}]`;
    const list = text.startsWith("!") ? limit.except : limit.only;
    problems.attempt(where, () => list.push(readPattern(splitKind(text.replace(/^!/, "")), where)));
  }
  return limit;
}

/**
 * The `rename` key, spelled so that a JavaScript object keeps the file's order and all of its keys. A spelling that does so
 * already stays as it is, because the state holds its digest.
 */
export function inWrittenOrder(rename: Record<string, unknown>): Record<string, unknown> {
  const keys = keysAsWritten(rename);
  const isReordered = Object.keys(rename).some((key, index) => key !== keys[index]);
  const needsPrefix = (key: string): boolean => key === "__proto__" || (isReordered && /^\d+$/.test(key));
  return Object.fromEntries(keys.map((key) => [needsPrefix(key) ? `literal:${key}` : key, rename[key]]));
}

/** The same key as the first release read it, with the whole numbers first. */
export function withNumbersFirst(rename: Record<string, string>): Record<string, string> {
  return Object.fromEntries(Object.entries(rename).map(([key, to]) => [key.replace(/^literal:(?=\d+$)/, ""), to]));
}

function readPattern({ kind, pattern }: WrittenPattern, where: string): PathPattern {
  const label = `${where} ${quote(pattern)}`;
  if (kind === "literal") return { where, label, matches: literalMatcher(pattern) };
  const search = kind === "regex" ? searchFor(translatePython(pattern)) : searchForPathGlob(withoutLeadingDot(pattern));
  const extension = kind === "glob" ? /^\*(\.[\w.]+)$/.exec(pattern)?.[1] : undefined;
  return { where, label, extension, matches: (path) => matchesOf(search, toByteString(path), where).length > 0 };
}

function readRename({ kind, pattern }: WrittenPattern, to: string, where: string): PathRename {
  if (kind === "glob") throw new BadValue("a glob cannot be renamed; use regex: with groups");
  if (kind === "regex") {
    const rule = regexReplacement(pattern, to, where);
    return { where, apply: (path) => fromByteString(applyReplacement(rule, toByteString(path)) ?? toByteString(path)) };
  }
  const [matches, from, target] = [literalMatcher(pattern), literalPath(pattern), literalPath(to)];
  return {
    where,
    apply: (path) => (matches(path) ? joinPath(target, relativeTo(path, from)) : path),
    reverse: (path) => (isWithin(path, target) ? joinPath(from, relativeTo(path, target)) : undefined),
  };
}

function literalMatcher(pattern: string): (path: string) => boolean {
  const literal = literalPath(pattern);
  const folderOnly = pattern.endsWith("/");
  return (path) => isWithin(path, literal) && !(folderOnly && path === literal);
}

function literalPath(written: string): string {
  if (written.split("/").includes("..")) throw new BadValue("a path cannot hold ..");
  return withoutLeadingDot(written).replace(/\/+$|^\.$/, "");
}

function withoutLeadingDot(path: string): string {
  return path.replace(/^(\.?\/)+/, "");
}
