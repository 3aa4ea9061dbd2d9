import { describe, expect, test } from "vitest";
import { commitFiles, git } from "../../../helpers/git.js";
import { Sandbox } from "../../../helpers/sandbox.js";
import { itemsOf, mergeProjects } from "../projects.js";
import { hoist } from "./generate.js";

const JOB = "a: {script: x}\n";
const FILLER = "keep-pipeline-from-being-empty";
const KINDS = {
  request: "$CI_MERGE_REQUEST_ID",
  tag: "$CI_COMMIT_TAG",
  main: "$CI_COMMIT_BRANCH == $CI_DEFAULT_BRANCH",
  branch: "$CI_COMMIT_BRANCH && $CI_COMMIT_BRANCH != $CI_DEFAULT_BRANCH",
};
const kindsIn = (rules = []) =>
  Object.keys(KINDS)
    .filter((kind) => rules.some((rule) => rule.if === KINDS[kind]))
    .join(" ");

test.each([
  [JOB, "request", ""],
  ["a: {script: x, only: [master]}", "request tag branch", ""],
  ["a: {script: x, except: [tags]}\nb: {script: x, stage: .post}", "request tag", ""],
  ["a: {script: x, only: [merge_requests]}", "tag main branch", ""],
  ["a: {script: x, only: ['/^v/']}", "request main", "tag branch"],
  ["a: {script: x, rules: [{changes: [a]}]}", "request", "tag main branch"],
  [
    "a: {script: x, rules: [{if: ($a || $CI_COMMIT_TAG) && $CI_COMMIT_BRANCH == null, when: never}, {when: manual}]}",
    "request tag",
    "",
  ],
  [`workflow: {rules: [{if: $CI_MERGE_REQUEST_IID}]}\n${JOB}`, "", ""],
  ["include: {template: A.yml}", "request", "tag main branch"],
])("no child pipeline of %j is empty", async (text, skipped, filled) => {
  const { trigger, jobs } = await hoist(text);
  expect(kindsIn(trigger.rules.filter(({ when }) => when === "never"))).toBe(skipped);
  expect(kindsIn(jobs[FILLER]?.rules)).toBe(filled);
});

test("the root job repeats the workflow's rules, and has the variables that they test", async () => {
  const { trigger, items } = await hoist(`variables: {A: a, B: b}
workflow:
  rules:
    - {if: $CI_PIPELINE_SOURCE == "web" && $A, when: never}
    - {if: $CI_COMMIT_BRANCH == "master", changes: [src/*]}
${JOB}`);
  expect(trigger.rules.slice(-2)).toEqual([
    { if: '$CI_PIPELINE_SOURCE == "web" && $A', when: "never" },
    { if: '$CI_COMMIT_BRANCH == "main"', changes: ["libs/api/src/*"] },
  ]);
  expect(trigger.variables).toEqual({ A: "a", ROOT_PIPELINE_SOURCE: "$CI_PIPELINE_SOURCE" });
  expect(items).toMatchObject([{ line: 2 }]);
});

test("a tag of a repo whose prefix starts with this one's is kept out", async () => {
  const { trigger } = await hoist(JOB, {
    tagName: "{name}-{tag}",
    others: { "api-docs": { tagName: "{name}-{tag}" } },
  });
  expect(trigger.rules).toContainEqual({ if: "$CI_COMMIT_TAG =~ /^api-docs-.+/", when: "never" });
});

test("no list of changes has more than GitLab's 50 paths", async () => {
  const files = Object.fromEntries(Array.from({ length: 60 }, (_, n) => [`ci/deep/${n}.yml`, `job${n}: {script: x}`]));
  const { trigger, jobs } = await hoist("include: {local: /ci/**.yml}", { files });
  expect(jobs.include).toHaveLength(60);
  expect(trigger.rules.flatMap(({ changes }) => (changes ? (changes.paths ?? changes).length : []))).toEqual([
    50, 12, 50, 12,
  ]);
});

test("a project's own child keeps its source, and a third level is listed", async () => {
  const files = { "b.yml": 'b: {trigger: {include: c.yml}, rules: [{if: $CI_PIPELINE_SOURCE == "parent_pipeline"}]}' };
  const { read, jobs, items } = await hoist("a: {trigger: {include: [{local: b.yml}]}}", { files });
  expect(jobs.a.trigger.include).toEqual([{ local: ".gitlab/pipelines/api-b.yml" }]);
  expect(read("api-b.yml").b.rules).toEqual([{ if: '$CI_PIPELINE_SOURCE == "parent_pipeline"' }]);
  expect(items).toMatchObject([{ file: "libs/api/b.yml", message: expect.stringContaining("third level") }]);
});

test("a project that a shared merge request would not show is listed", async () => {
  const web = { files: { ".gitlab-ci.yml": "a: {script: x, only: [merge_requests]}" } };
  expect((await hoist(JOB, { others: { web } })).items).toMatchObject([{ repo: "api", code: "workflow-trigger" }]);
});

test("a root file of people's is asked to include the jobs, until it does", async () => {
  const withRoot = (text) => hoist(JOB, { top: { root: { ".gitlab-ci.yml": text } } });
  const { texts, items } = await withRoot(JOB);
  expect(Object.keys(texts)).toEqual(["projects.yml", "api.yml"]);
  expect((await withRoot(/"(include: .*?)"/.exec(items[0].next)[1])).items).toEqual([]);
});

describe("in a merge", () => {
  test("updates follow the source, respect an edit, and give the copy its owners", async () => {
    const box = new Sandbox();
    const files = { ".gitlab-ci.yml": JOB, CODEOWNERS: ".gitlab-ci.yml @ci\n" };
    const first = await mergeProjects(box, { a: files, b: files }, { hoist: ["gitlabCi", "codeowners"] });
    const show = (path) => git(box.out, "show", `main:${path}`);
    expect(itemsOf(first, "ci")).toEqual([]);
    expect(show("CODEOWNERS")).toContain("/.gitlab/pipelines/a.yml @ci");

    commitFiles(box.out, "Edit", {
      ".gitlab/pipelines/a.yml": JOB,
      "a/.gitlab-ci.yml": "new: {script: x}\n",
      "b/.gitlab-ci.yml": "new: {script: x}\n",
    });
    const later = await box.update();
    expect(show(".gitlab/pipelines/a.yml").trim()).toBe(JOB.trim());
    expect(show(".gitlab/pipelines/b.yml")).toContain("new:");
    expect(itemsOf(later, "root-file")).toMatchObject([{ file: ".gitlab/pipelines/a.yml" }]);
  });

  test("an open branch that has no pipeline at its root is listed", async () => {
    const box = new Sandbox();
    const repo = box.repo("a");
    repo.commit("Start", { ".gitlab-ci.yml": JOB });
    repo.commit("Work", { x: "" }, { ref: "topic", parents: ["Start"] });
    const report = await box.merge({ repos: ["a"], hoist: ["gitlabCi"] });
    expect(itemsOf(report, "branches")).toMatchObject([{ message: expect.stringContaining("a/topic") }]);
  });
});

test.each([
  ['a: {script: x, rules: [{if: $CI_PIPELINE_SOURCE == "push", when: never}, {changes: [a]}]}', true],
  [
    "workflow: {rules: [{if: $CI_COMMIT_BRANCH || $CI_COMMIT_TAG, when: never}, {when: always}]}\na: {script: x, rules: [{changes: [a]}]}",
    true,
  ],
  ['a: {script: x, rules: [{if: $CI_COMMIT_REF_NAME == "master"}, {changes: [a]}]}', false],
])("%s runs for merge requests: %s", async (text, expected) => {
  const { rules } = (await hoist(text)).trigger;
  expect(!rules.some((rule) => rule.if === "$CI_MERGE_REQUEST_ID" && rule.when === "never")).toBe(expected);
});

test("the old ref names in the pipeline of a source at the root are listed", async () => {
  const text = `a: {script: x, only: [master, schedules]}
b: {script: x, rules: [{if: $CI_PIPELINE_SOURCE == "push" && $CI_COMMIT_TAG =~ /^v/}]}
c: {script: npm version $CI_COMMIT_TAG}
d: {script: echo $CI_PROJECT_DIR, only: [tags], environment: e}
`;
  const { texts, items } = await hoist(text, { dir: "." });
  expect(texts).toEqual({});
  expect(items).toMatchObject([
    { file: ".gitlab-ci.yml", line: 1, next: "Write main" },
    { line: 2, next: 'Write $CI_PIPELINE_SOURCE == "push" && $CI_COMMIT_TAG =~ /^api\\/v/' },
    { line: 3, message: expect.stringContaining("name of a branch or tag") },
  ]);
});
