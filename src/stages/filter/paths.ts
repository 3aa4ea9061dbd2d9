import type { PathLimit, PathPattern, PathRules } from "../../core/config/config.js";
import { mapInterruptibly } from "../../lib/patterns/interruptible.js";
import { isDotGit, isWithin, relativeTo } from "../../lib/text/paths.js";
import type { RuleUsage } from "./rule-usage.js";

/** Where a source's file goes inside its folder; undefined if it is dropped. */
export function mapPath(path: string, rules: PathRules, usage: RuleUsage): string | undefined {
  const { include, subdirectory } = rules;
  if (path === subdirectory || !isWithin(path, subdirectory)) return undefined;
  usage.use("subdirectory");
  const included = !include || matchesAny(path, include, rules, usage);
  if (isExcluded(path, rules, usage) || !included) return undefined;

  let target = relativeTo(path, subdirectory);
  for (const rule of rules.rename) {
    const renamed = rule.apply(target);
    if (renamed !== target) usage.use(rule);
    target = renamed;
  }
  return target;
}

export function isValidPath(path: string): boolean {
  return !path.split("/").some((part) => /^\.{0,2}$|\0/.test(part) || isDotGit(part));
}

export function isExcluded(path: string, rules: PathRules, usage: RuleUsage): boolean {
  return matchesAny(path, rules.exclude, rules, usage);
}

/** Whether a content rule with this limit applies to a source's path. */
export function isWithinLimit(path: string, limit: PathLimit | undefined, rules: PathRules, usage: RuleUsage): boolean {
  if (!limit) return true;
  const isNamed = limit.only.length === 0 || matchesAny(path, limit.only, rules, usage);
  return !matchesAny(path, limit.except, rules, usage) && isNamed;
}

/** With `subdirectory`, a pattern may be written from either root. */
function matchesAny(path: string, patterns: PathPattern[], { subdirectory }: PathRules, usage: RuleUsage): boolean {
  const spellings = subdirectory && isWithin(path, subdirectory) ? [path, relativeTo(path, subdirectory)] : [path];
  const matching = patterns.filter((pattern) => spellings.some(pattern.matches));
  for (const pattern of matching) usage.use(pattern);
  return matching.length > 0;
}

/** Asks `judge` once about each path, in a way that a signal can stop. */
export async function judgePaths<T>(
  paths: Iterable<string>,
  signal: AbortSignal,
  judge: (path: string) => T,
): Promise<Map<string, T>> {
  return new Map(await mapInterruptibly([...new Set(paths)], signal, (path) => [path, judge(path)] as const));
}
