import type { YamlMap } from "../yaml/yaml-file.js";
import { expressionText, mapAllExpressions } from "./expressions.js";
import type { Placement } from "./placement.js";
import { newBranchName, ruleOf } from "./ref-filters.js";
import { rename } from "./ref-naming.js";

const REF = String.raw`github\.(?:ref|ref_name|base_ref|event\.(?:ref|pull_request\.base\.ref|workflow_run\.head_branch))\b`;
const TEXT = String.raw`'([^']{1,255})'(?!')`;
const COMPARISON = new RegExp(String.raw`(${REF})\s{0,9}[=!]=\s{0,9}${TEXT}|${TEXT}\s{0,9}[=!]=\s{0,9}(${REF})`, "g");
const PREFIX_TEST = new RegExp(String.raw`(?:startsWith|contains)\( ?github\.(?:event\.)?ref, ?${TEXT} ?\)`, "gi");
/** This needs no change, as it asks GitHub for the name. */
const DEFAULT_BRANCH_TEST = new RegExp(
  String.raw`${REF} ?[=!]= ?(?:format\('refs/heads/\{0\}', ?)?github\.event\.repository\.default_branch\b`,
  "g",
);

export function moveAllRefComparisons(value: YamlMap, placement: Placement): void {
  mapAllExpressions(value, [], (expression) => moveRefComparisons(expression, placement));
}

/**
 * Gives the new names to the refs that an expression compares with, as in `github.ref == 'refs/heads/master'`. `show`
 * may replace each comparison that was understood.
 */
export function moveRefComparisons(
  expression: string,
  placement: Placement,
  show = (comparison: string): string => comparison,
): string {
  const swap = (whole: string, old: string, moved: string | undefined): string =>
    moved === undefined ? whole : show(whole.replace(`'${old}'`, () => expressionText(moved)));
  return expression
    .replace(COMPARISON, (whole, leftRef?: string, right?: string, left?: string, rightRef?: string) => {
      const name = (right ?? left)!;
      return swap(whole, name, movedName((leftRef ?? rightRef)!, name, placement));
    })
    .replace(DEFAULT_BRANCH_TEST, (whole) => show(whole))
    .replace(PREFIX_TEST, (whole, prefix: string) => swap(whole, prefix, movedPrefix(prefix, placement)));
}

function movedName(ref: string, name: string, placement: Placement): string | undefined {
  const [, namespace, short = ""] = /^(refs\/(?:heads|tags)\/)(.+)/.exec(name) ?? [];
  if (namespace === "refs/heads/") return namespace + newBranchName(short, placement);
  if (namespace) return namespace + rename(ruleOf(placement, "tags"), short);
  // Any other short name may be that of a tag.
  return ref.includes("base") || name === placement.project.branch ? newBranchName(name, placement) : undefined;
}

function movedPrefix(prefix: string, placement: Placement): string | undefined {
  if (/^refs\/(heads|tags|pull)\/?$/.test(prefix)) return prefix;
  if (!prefix.startsWith("refs/tags/")) return undefined;
  const start = prefix.slice("refs/tags/".length);
  const rule = ruleOf(placement, "tags");
  const { replaces = "" } = rule;
  if ((rule.dropsV && start === "v") || (replaces.startsWith(start) && replaces !== start)) return undefined;
  return `refs/tags/${rename({ ...rule, suffix: "" }, start)}`;
}
