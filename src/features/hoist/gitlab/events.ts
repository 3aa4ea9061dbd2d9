// GitLab fails a trigger job whose child pipeline has no job, where it would just have made no pipeline. So this works out,
// for each kind of pipeline, whether a project has jobs in it.

import { asList, asMap, asText, referenceIn, type YamlMap } from "../yaml/yaml-file.js";
import { literalIn, mapTerms, matchAll, type Term } from "./expressions.js";
import type { MovedPipeline } from "./move-pipeline.js";
import { SOURCE_VARIABLE } from "./move-refs.js";
import { rulesOf } from "./only-except.js";
import { jobsIn } from "./resolve-config.js";

export const [NEVER, MAYBE, ALWAYS] = [0, 1, 2];
export const MERGE_REQUEST = "$CI_MERGE_REQUEST_ID";

/** A variable that is set, to anything but `isNot`. Undefined stands for one of which nothing is known. */
type Value = string | null | { readonly isNot: string } | undefined;

export interface Event {
  readonly condition: string;
  /** Whether the `workflow` lets it start a pipeline, and whether that would have a job. */
  readonly starts: number;
  readonly hasJobs: number;
}

export function findEvents({ config, parts, isOpen }: MovedPipeline, defaultBranch: string): Event[] {
  const workflow = asMap(config.workflow).rules;
  const jobs = jobsIn(config).filter(([, { stage }]) => stage !== ".pre" && stage !== ".post");
  const kinds = kindsOf(defaultBranch);
  const runsForPushes = (rules: readonly YamlMap[]): boolean =>
    kinds
      .slice(1)
      .some(
        ([, valueOf]) => judgeRules(rules, (name) => (name === SOURCE_VARIABLE ? "push" : valueOf(name))) !== NEVER,
      );
  const asksForRequests = (rules: readonly YamlMap[]): boolean =>
    /merge_request/i.test(JSON.stringify(rules)) || !runsForPushes(rules);
  const workflowAsks = Boolean(workflow) && asksForRequests(asList(workflow).map(asMap));
  return kinds.map(([condition, valueOf]) => {
    const verdicts = jobs.map(([name, job]) => {
      const rules = rulesOf(job, Boolean(workflow));
      const isForeign = !job.rules && (asList(job.extends).length > 0 || !(job.script ?? job.trigger ?? job.run));
      const isCertain =
        !isForeign && parts.some(({ value, isConditional }) => !isConditional && Object.hasOwn(value, name));
      const verdict = Math.min(judgeRules(rules, valueOf), isCertain ? ALWAYS : MAYBE);
      // A merge request shows its own pipeline in place of its branch's, so one that was not asked for would hide failures.
      const isUnasked = condition === MERGE_REQUEST && !workflowAsks && !asksForRequests(rules);
      return verdict === MAYBE && isUnasked ? NEVER : verdict;
    });
    const unseen = isOpen && (condition !== MERGE_REQUEST || workflow) ? MAYBE : NEVER;
    const starts = workflow ? judgeRules(asList(workflow).map(asMap), valueOf) : ALWAYS;
    return { condition, starts, hasJobs: verdicts.reduce((a, b) => Math.max(a, b), unseen) };
  });
}

function kindsOf(defaultBranch: string): [string, (name: string) => Value][] {
  const [set, other] = [{ isNot: "" }, { isNot: defaultBranch }];
  const kind =
    (branch: Value, tag: Value) =>
    (name: string): Value => {
      const isRequest = branch === null && tag === null;
      if (name === SOURCE_VARIABLE) return isRequest ? "merge_request_event" : { isNot: "merge_request_event" };
      if (name.startsWith("CI_MERGE_REQUEST_")) return isRequest ? (/_I?ID$/.test(name) ? set : undefined) : null;
      if (name === "CI_COMMIT_REF_NAME") return branch ?? tag ?? set;
      if (name === "CI_DEFAULT_BRANCH") return defaultBranch;
      return name === "CI_COMMIT_BRANCH" ? branch : name === "CI_COMMIT_TAG" ? tag : undefined;
    };
  return [
    [MERGE_REQUEST, kind(null, null)],
    ["$CI_COMMIT_TAG", kind(null, other)],
    ["$CI_COMMIT_BRANCH == $CI_DEFAULT_BRANCH", kind(defaultBranch, null)],
    ["$CI_COMMIT_BRANCH && $CI_COMMIT_BRANCH != $CI_DEFAULT_BRANCH", kind(other, null)],
  ];
}

/** The first rule that matches decides. */
function judgeRules(rules: readonly YamlMap[], valueOf: (name: string) => Value): number {
  const outcomes = new Set<boolean>();
  for (const rule of [...rules, { when: "never" } as YamlMap]) {
    if (referenceIn(rule)) return MAYBE;
    const matches = Math.min(
      rule.if ? judge(asText(rule.if), valueOf) : ALWAYS,
      (rule.changes ?? rule.exists) ? MAYBE : ALWAYS,
    );
    if (matches !== NEVER) outcomes.add(rule.when !== "never");
    if (matches === ALWAYS) break;
  }
  return outcomes.size > 1 ? MAYBE : outcomes.has(true) ? ALWAYS : NEVER;
}

function judge(condition: string, valueOf: (name: string) => Value): number {
  const judgeFlat = (text: string): number =>
    Math.max(
      ...text
        .split("||")
        .map((all) => Math.min(...all.split("&&").map((each) => (/^[02]$/.test(each.trim()) ? Number(each) : MAYBE)))),
    );
  let rest = mapTerms(condition.slice(0, 10_000), (term) => String(judgeTerm(term, valueOf)));
  for (let before = ""; before !== rest;) {
    before = rest;
    rest = rest.replace(/\(([^()]*)\)/g, (_, inner: string) => String(judgeFlat(inner)));
  }
  return condition.length > 10_000 ? MAYBE : judgeFlat(rest);
}

function judgeTerm({ left, operator = "!=", right }: Term, valueOf: (name: string) => Value): number {
  const read = (operand: string): Value =>
    operand === "null" ? null : operand.startsWith("$") ? valueOf(operand.slice(1)) : literalIn(operand);
  const [a, b] = [read(left), right === undefined ? null : read(right)];
  const isPlain = (value: Value): value is string | null => typeof value === "string" || value === null;
  const excludes = (one: Value, another: Value): boolean =>
    !isPlain(one) && isPlain(another) && one !== undefined && (!another || another === one.isNot);
  let holds: boolean | undefined;
  if (operator.endsWith("~")) holds = isPlain(a) ? matchAll(right!, [a ?? ""])?.[0] : undefined;
  else if (isPlain(a) && isPlain(b)) holds = a === b;
  else if (excludes(a, b) || excludes(b, a)) holds = false;
  return holds === undefined ? MAYBE : holds === operator.startsWith("=") ? ALWAYS : NEVER;
}
