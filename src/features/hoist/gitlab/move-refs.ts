// The names of branches and tags in conditions.

import { HEADS, TAGS } from "../../../lib/git/refs/refs.js";
import { shortRef } from "../../../lib/text/ref-name.js";
import { newBranchName, ruleOf } from "../workflows/ref-filters.js";
import { rename } from "../workflows/ref-naming.js";
import { escapeText, literalIn, mapTerms, matchAll, splitPattern } from "./expressions.js";
import type { Move } from "./move.js";
import { NOTES } from "./notes.js";
import { REF_KEYWORDS } from "./only-except.js";

/** In a child pipeline, CI_PIPELINE_SOURCE is always "parent_pipeline". So the root pipeline passes its own on, as this. */
export const SOURCE_VARIABLE = "ROOT_PIPELINE_SOURCE";

type Kind = "branches" | "tags";

const BOTH: readonly Kind[] = ["branches", "tags"];
const KINDS = new Map<string, readonly Kind[]>([
  ["$CI_COMMIT_BRANCH", ["branches"]],
  ["$CI_DEFAULT_BRANCH", ["branches"]],
  ["$CI_MERGE_REQUEST_SOURCE_BRANCH_NAME", ["branches"]],
  ["$CI_MERGE_REQUEST_TARGET_BRANCH_NAME", ["branches"]],
  ["$CI_COMMIT_TAG", ["tags"]],
  ["$CI_COMMIT_REF_NAME", BOTH],
]);

export function moveCondition(condition: string, move: Move): string {
  const doubt = (): void => move.doubt(condition, NOTES.refCondition);
  return mapTerms(condition, ({ left, operator, right = "" }) => {
    const moveOperand = (operand: string, other: string): string => {
      if (operand === "$CI_PIPELINE_SOURCE" && !move.wasChild) return `$${SOURCE_VARIABLE}`;
      const [kinds, name] = [KINDS.get(other), literalIn(operand)];
      if (other === "$CI_COMMIT_REF_SLUG") doubt();
      if (!kinds || KINDS.has(operand) || operand === "null" || name === "") return operand;
      if (splitPattern(operand)) return movePattern(operand, kinds, move, doubt);
      if (name !== undefined && operator?.endsWith("=")) return operand[0]! + moveName(name, kinds, move) + operand[0]!;
      doubt();
      return operand;
    };
    if (!operator) return moveOperand(left, "");
    const [newLeft, newRight] = [moveOperand(left, right), moveOperand(right, left)];
    return newLeft === left && newRight === right ? undefined : `${newLeft} ${operator} ${newRight}`;
  });
}

/** An entry of `only` or `except`: a keyword, a name or a pattern, and perhaps "@" and a project's path. */
export function moveRefEntry(entry: string, move: Move): string {
  const [ref = "", ...project] = entry.split("@");
  if (project.length > 0) move.doubt(entry, NOTES.projectName);
  if (REF_KEYWORDS.has(ref)) return entry;
  if (splitPattern(ref))
    return [movePattern(ref, BOTH, move, () => move.doubt(entry, NOTES.refCondition)), ...project].join("@");
  const name = moveName(ref, BOTH, move);
  return [name.includes("@") ? `/^${escapeText(name)}$/` : name, ...project].join("@");
}

/** What `changes` compares with: a ref by its short or full name, or a hash. */
export function moveRevision(revision: string, move: Move): string {
  const [, namespace = "", name = ""] = /^(refs\/(?:heads|tags)\/)?(.*)/s.exec(revision)!;
  if (name === "$CI_DEFAULT_BRANCH") return revision;
  if (/\$|^[\da-f]{7,64}$|^HEAD\b/.test(name)) move.doubt(revision, NOTES.refCondition);
  else return namespace + moveName(name, namespace ? [namespace === TAGS ? "tags" : "branches"] : BOTH, move);
  return revision;
}

/** A name that may be of either kind is a branch's, unless the project has such a tag. */
function moveName(name: string, kinds: readonly Kind[], move: Move): string {
  const hasTag = move.project.refs.some(({ from }) => from === TAGS + name) && name !== move.project.branch;
  const isTag = kinds.includes("tags") && (kinds.length === 1 || hasTag);
  return isTag ? rename(ruleOf(move, "tags"), name) : newBranchName(name, move);
}

/**
 * Lets a pattern's anchors pass over the new prefix and suffix. That is tried on the project's refs, and listed unless it
 * takes the same ones as before. For branches the two are optional, as people start branches in the monorepo too.
 */
function movePattern(pattern: string, kinds: readonly Kind[], move: Move, doubt: () => void): string {
  const { project, config } = move;
  const { body, flags } = splitPattern(pattern)!;
  const rules = kinds.map((kind) => ruleOf(move, kind));
  const isOptional = kinds.includes("branches") || rules.some(({ replaces }) => replaces);
  const oneOf = (part: "prefix" | "suffix"): string => {
    const texts = [...new Set(rules.map((rule) => escapeText(rule[part])))].filter(Boolean);
    return texts.length === 0 ? "" : isOptional ? `(?:${texts.join("|")})?` : texts[0]!;
  };
  const tags = kinds.includes("tags") ? ruleOf(move, "tags") : undefined;
  // The start of an old tag that gives way to the prefix.
  const dropped = tags?.dropsV ? "v" : escapeText(tags?.replaces ?? "");
  const anchor = String.raw`(\^|\\A)(${dropped && `${escapeText(dropped)}\\??(?![*+{])|`})`;
  const tokens = new RegExp(String.raw`\[\^?\]?(?:\\.|[^\\\]])*\]|${anchor}|(\$|\\z)|\\.`, "gs");
  let moved = body.replace(tokens, (token, start?: string, gone?: string, end?: string) => {
    if (gone) return `^(?:${escapeText(tags!.prefix)}|${oneOf("prefix")}${gone})`;
    return start ? `^${oneOf("prefix")}` : end ? `${oneOf("suffix")}$` : token;
  });

  const renames = project.refs
    .filter(
      ({ from }) => kinds.includes(from.startsWith(HEADS) ? "branches" : "tags") && from !== HEADS + project.branch,
    )
    .map(({ from, to }) => [shortRef(from), shortRef(to)] as const);
  // This name shows a pattern that now matches the prefix itself.
  renames.push(...rules.map((rule) => ["_", rename(rule, "_")] as const));
  if (kinds.includes("branches")) {
    renames.push([project.branch, config.defaultBranch]);
    if (matchAll(pattern, [project.branch])?.[0] && !matchAll(`/${moved}/${flags}`, [config.defaultBranch])?.[0])
      moved += `|^${escapeText(config.defaultBranch)}$`;
  }
  const before = matchAll(
    pattern,
    renames.map(([from]) => from),
  );
  const after = matchAll(
    `/${moved}/${flags}`,
    renames.map(([, to]) => to),
  );
  if (!before || before.join() !== after?.join()) doubt();
  return `/${moved}/${flags}`;
}
