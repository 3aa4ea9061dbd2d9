import { asText, setKey, type YamlMap } from "../yaml/yaml-file.js";
import { expressionText, splitExpressions } from "./expressions.js";
import { afterPrefix, isNegated, mapPatterns, mustStartWith, startingWithDigit } from "./filter-pattern.js";
import { NOTES } from "./notes.js";
import { eventsOf, jobsOf } from "./parts.js";
import type { Placement, Rewrite } from "./placement.js";
import { canMatchRenamed, ruleOf, wrap } from "./ref-filters.js";
import { haveSameShape, isNarrower, marksNames, type NameRule } from "./ref-naming.js";

/** A list that selects the project's tags under their new names, and no tag that can be told to be another project's. */
export function moveTagPatterns(patterns: readonly string[], placement: Placement): string[] {
  const rule = ruleOf(placement, "tags");
  const { replaces = "" } = rule;
  const kept = mapPatterns(patterns, (pattern) => (mustStartWith(pattern, replaces) ? [] : [pattern]));
  const renamed = mapPatterns(patterns, (pattern) => restsOf(pattern, rule).flatMap((rest) => wrap(rest, rule)));
  const exclude = (rules: readonly NameRule[], list: readonly string[]): string[] => {
    const reachable = rules.filter(
      (other) => marksNames(other) && list.some((pattern) => !isNegated(pattern) && canMatchRenamed(pattern, other)),
    );
    return [...new Set(reachable.flatMap((other) => wrap("**", other)))].map((all) => `!${all}`);
  };
  const narrower = placement.otherTagRules.filter((other) => isNarrower(other, rule));
  return [...kept, ...exclude([rule, ...placement.otherTagRules], kept), ...renamed, ...exclude(narrower, renamed)];
}

/** Whether another project has tags whose names do not tell them from this one's. */
export function sharesTagNames(placement: Placement): boolean {
  const rule = ruleOf(placement, "tags");
  const hasUnmarked = (each: NameRule): boolean => !marksNames(each) || Boolean(each.replaces);
  return placement.otherTagRules.some(
    (other) => haveSameShape(other, rule) || (hasUnmarked(other) && hasUnmarked(rule)),
  );
}

/**
 * `release`, `create` and `delete` take no filter, so one project's release would start the publishing of all. Each job
 * gets a condition that the tag is the project's own.
 */
export function guardTagEvents(workflow: YamlMap, rewrite: Rewrite): void {
  const events = Object.keys(eventsOf(workflow));
  const guards: string[] = [];
  const guard = (event: string, isOtherEvent: string, tag: string): void => {
    const test = isOwnTag(tag, rewrite);
    if (test) guards.push(`(${isOtherEvent} || ${test})`);
    if (sharesTagNames(rewrite)) rewrite.note(["on", event], NOTES.sharedTags);
  };
  if (events.includes("release")) guard("release", "github.event_name != 'release'", "github.event.release.tag_name");
  const refEvent = events.find((event) => event === "create" || event === "delete");
  if (refEvent) guard(refEvent, "github.event.ref_type != 'tag'", "github.event.ref");
  if (guards.length === 0) return;

  for (const [id, job] of jobsOf(workflow)) {
    const condition = bareCondition(asText(job.if).trim());
    if (condition === undefined) rewrite.note(["jobs", id, "if"], NOTES.unguardedJob);
    else setKey(job, "if", [...guards, ...(condition ? [`(${condition})`] : [])].join(" && "), ["runs-on", "uses"]);
  }
}

/** A tag is the project's own if it has the shape of `own`, where there is one, and that of none of the `others`. */
export function ownTagShapes(placement: Placement): { own: NameRule | undefined; others: NameRule[] } {
  const rule = ruleOf(placement, "tags");
  const keepsSome = Boolean(rule.replaces);
  const others = placement.otherTagRules.filter(
    (other) => marksNames(other) && (keepsSome ? !rule.prefix.startsWith(other.prefix) : isNarrower(other, rule)),
  );
  return { own: keepsSome ? undefined : rule, others };
}

function isOwnTag(tag: string, rewrite: Rewrite): string {
  const { own, others } = ownTagShapes(rewrite);
  const hasShape = ({ prefix, suffix }: NameRule): string =>
    [prefix && `startsWith(${tag}, ${expressionText(prefix)})`, suffix && `endsWith(${tag}, ${expressionText(suffix)})`]
      .filter(Boolean)
      .join(" && ");
  return [own && hasShape(own), ...others.map((other) => `!(${hasShape(other)})`)].filter(Boolean).join(" && ");
}

/** A condition without its `${{ }}`. Undefined if it is text with expressions inside. */
function bareCondition(condition: string): string | undefined {
  const parts = splitExpressions(condition);
  if (parts.length === 1) return condition;
  return parts.length === 3 && parts[0] === "" && parts[2] === "" ? parts[1]!.trim() : undefined;
}

/** Patterns for what is left of the old names between the new prefix and suffix. */
function restsOf(pattern: string, { dropsV, replaces = "" }: NameRule): string[] {
  if (!dropsV) return afterPrefix(pattern, replaces);
  const afterV = afterPrefix(pattern, "v").filter((rest) => rest !== pattern);
  const versions = afterV.flatMap(startingWithDigit);
  const isAlwaysVersion = mustStartWith(pattern, "v") && versions.join() === afterV.join();
  return isAlwaysVersion ? versions : [...versions, pattern];
}
