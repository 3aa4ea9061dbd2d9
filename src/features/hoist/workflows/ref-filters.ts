import { isValidRef } from "../../../lib/text/ref-name.js";
import { afterPrefix, escapePattern, literalOf, mapPatterns, selects, withoutNegation } from "./filter-pattern.js";
import { Unmovable } from "./notes.js";
import type { Placement } from "./placement.js";
import { marksNames, type NameRule, rename } from "./ref-naming.js";

/** GitHub and its bots make these branches in the monorepo itself, under the same names as before. */
const BOT_BRANCH = /^(dependabot|renovate|gh-readonly-queue)\//;

/**
 * A list that selects the project's branches under their new names, exactly if `patterns` selected them under the old
 * ones. A pattern with a wildcard also stays as it is, for shared branches and those that people start in the monorepo.
 */
export function moveBranchPatterns(patterns: readonly string[], placement: Placement): string[] {
  const { project, config } = placement;
  const keepsName = (name: string): boolean => isShared(name, placement) || BOT_BRANCH.test(name);
  const kept = (pattern: string): string[] => {
    const name = literalOf(pattern);
    const asDefault = name === project.branch ? [escapePattern(config.defaultBranch)] : [];
    return name === undefined || keepsName(name) ? [...asDefault, pattern] : asDefault;
  };
  const renamed = (pattern: string): string[] => {
    const name = literalOf(pattern);
    if (name !== undefined && (name === project.branch || keepsName(name))) return [];
    return wrap(pattern, ruleOf(placement, "branches"));
  };

  // A leading `**` covers the new names too.
  const [head, rest] = patterns[0] === "**" ? [["**"], patterns.slice(1)] : [[], patterns];
  const wildcards = rest.map(withoutNegation).filter((pattern) => literalOf(pattern) === undefined);
  const rule = wildcards.length > 0 ? ruleOf(placement, "branches") : undefined;
  const moved =
    rule && marksNames(rule) && wildcards.some((pattern) => canMatchRenamed(pattern, rule))
      ? [
          ...mapPatterns(patterns, kept),
          ...wrap("**", rule).map((all) => (head.length > 0 ? all : `!${all}`)),
          ...mapPatterns(rest, renamed),
        ]
      : [...head, ...mapPatterns(rest, (pattern) => [...kept(pattern), ...renamed(pattern)])];

  const wantsDefault = selects(patterns, project.branch);
  if (selects(moved, config.defaultBranch) !== wantsDefault)
    moved.push((wantsDefault ? "" : "!") + escapePattern(config.defaultBranch));
  return moved;
}

export function newBranchName(name: string, placement: Placement): string {
  if (name === placement.project.branch) return placement.config.defaultBranch;
  return isShared(name, placement) ? name : rename(ruleOf(placement, "branches"), name);
}

export function ruleOf({ naming }: Placement, kind: "branches" | "tags"): NameRule {
  const rule = naming[kind];
  if (!rule) throw new Unmovable(`cannot be given a filter for the new names of the repo's ${kind}`);
  return rule;
}

function isShared(name: string, { config }: Placement): boolean {
  return name !== config.defaultBranch && config.isSharedBranch(name);
}

/** Puts a pattern between the prefix and the suffix of a rule. */
export function wrap(pattern: string, { prefix, suffix }: NameRule): string[] {
  // Git has no refs with such names, as when the repo's name has a space.
  if (!isValidRef(`refs/heads/${prefix}x${suffix}`)) return [];
  // `**/` may stand for nothing, but only at the start of a pattern or after a slash.
  const forms = pattern.startsWith("**/") && /[^/]$/.test(prefix) ? [pattern, pattern.slice(3)] : [pattern];
  return forms.map((form) => escapePattern(prefix) + form + escapePattern(suffix)).filter(Boolean);
}

export function canMatchRenamed(pattern: string, { prefix, suffix }: NameRule): boolean {
  return afterPrefix(pattern, prefix).length > 0 && (literalOf(pattern)?.endsWith(suffix) ?? true);
}
