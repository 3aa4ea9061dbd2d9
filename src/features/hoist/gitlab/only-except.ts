import { asList, asMap, asText, isMap, type YamlMap, type YamlValue } from "../yaml/yaml-file.js";
import { allOf, anyOf, splitPattern } from "./expressions.js";

const SOURCES = {
  merge_request_event: ["merge_requests", "merge_request"],
  external_pull_request_event: ["external_pull_requests"],
  push: ["pushes"],
  schedule: ["schedules"],
  trigger: ["triggers"],
  pipeline: ["pipelines"],
  api: ["api"],
  chat: ["chat"],
  external: ["external"],
  web: ["web"],
};

/** The entries that name no ref, each with the condition that it stands for. */
export const REF_KEYWORDS = new Map([
  ["branches", "$CI_COMMIT_BRANCH"],
  ["tags", "$CI_COMMIT_TAG"],
  ...Object.entries(SOURCES).flatMap(([source, words]) =>
    [...words, source].map((word) => [word, `$CI_PIPELINE_SOURCE == "${source}"`] as const),
  ),
]);

/** A word such as `merge_requests` never matches in a child pipeline. */
export function namesSource({ only, except }: YamlMap): boolean {
  return [only, except].flatMap(refsIn).some((entry) => REF_KEYWORDS.get(entry.split("@")[0]!)?.includes("SOURCE"));
}

/** A job's `rules`, or those that mean what its `only` and `except` do. */
export function rulesOf({ rules, only, except }: YamlMap, hasWorkflowRules: boolean): YamlMap[] {
  if (rules) return asList(rules).map(asMap);
  const conditionsOf = (filter: YamlValue | undefined, refs: readonly string[]): string[] =>
    [
      anyOf(refs.map(conditionFor)),
      anyOf(asList(asMap(filter).variables).map(asText)),
      asMap(filter).kubernetes ? "$CI_KUBERNETES_ACTIVE" : "",
    ].filter(Boolean);
  const usual = only || !hasWorkflowRules ? ["branches", "tags"] : [];
  const condition = allOf(conditionsOf(only, refsIn(only).length > 0 ? refsIn(only) : usual));
  const [wanted, unwanted] = [asMap(only).changes, asMap(except).changes];
  return [
    ...conditionsOf(except, refsIn(except)).map((each) => ({ if: each, when: "never" })),
    ...(unwanted ? [{ changes: unwanted, when: "never" }] : []),
    {
      ...(condition && { if: condition }),
      ...(wanted && { changes: wanted }),
      ...(!condition && !wanted && { when: "on_success" }),
    },
  ];
}

function refsIn(filter: YamlValue | undefined): string[] {
  return asList(isMap(filter) ? filter.refs : filter).map(asText);
}

function conditionFor(entry: string): string {
  const [ref = "", project] = entry.split("@");
  const pattern = splitPattern(ref);
  const test = pattern
    ? `=~ /${pattern.body.replace(/\\.|\//gs, (token) => (token === "/" ? "\\/" : token))}/${pattern.flags}`
    : `== ${inQuotes(ref)}`;
  return allOf([
    REF_KEYWORDS.get(ref) ?? `$CI_COMMIT_REF_NAME ${test} && $CI_MERGE_REQUEST_ID == null`,
    project ? `$CI_PROJECT_PATH == ${inQuotes(project)}` : "",
  ]);
}

function inQuotes(text: string): string {
  return text.includes('"') ? `'${text}'` : `"${text}"`;
}
