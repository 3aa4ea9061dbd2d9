import type { PathPattern, PathRules } from "../../config/config.js";
import { isWithin, relativeTo } from "../../text/paths.js";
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

export function isExcluded(path: string, rules: PathRules, usage: RuleUsage): boolean {
  return matchesAny(path, rules.exclude, rules, usage);
}

/** With `subdirectory`, a pattern may be written from either root. */
function matchesAny(path: string, patterns: PathPattern[], { subdirectory }: PathRules, usage: RuleUsage): boolean {
  const spellings = subdirectory && isWithin(path, subdirectory) ? [path, relativeTo(path, subdirectory)] : [path];
  const matching = patterns.filter((pattern) => spellings.some(pattern.matches));
  for (const pattern of matching) usage.use(pattern);
  return matching.length > 0;
}
