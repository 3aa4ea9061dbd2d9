import { expect, test } from "vitest";
import { hoist } from "./generate.js";

test.each([
  ["include: https://example.com/a.yml", "was not read"],
  ["include: {project: a/b, file: c.yml}", "was not read"],
  ["pages: {script: x}", "Pages"],
  ["b: {script: cd $CI_PROJECT_DIR}", "CI_PROJECT_DIR"],
  ["b: {script: x, image: $CI_REGISTRY_IMAGE/ci}", "registry"],
  ["b: {script: 'npm version ${CI_COMMIT_TAG#v}'}", "name of a branch or tag"],
  ["b: {script: git describe}", "git tags"],
  ["b: {script: test $CI_PIPELINE_SOURCE}", "parent_pipeline"],
  ["b: {script: 'A_B=1; echo $A_B $HOME $TOKEN'}", "do not set TOKEN"],
  ["b: {script: x, artifacts: {paths: [$out/a]}}", "not certain"],
  ["b: {script: x, only: [schedules]}", "Schedules"],
  ["b: {script: x, only: [master@a/b]}", "GitLab project"],
  ["b: {script: x, environment: e}", "Environments"],
  ["b: {script: x, id_tokens: {T: {aud: a}}}", "token"],
  ["b: {script: x, release: {tag_name: $CI_COMMIT_TAG}}", "release"],
  ["b: {script: x, artifacts: {reports: {codequality: a.json}}}", "inside this report"],
  ["b: {trigger: a/b}", "another project"],
  ["b: {trigger: {include: [{artifact: a.yml, job: a}]}}", "was not read"],
  ["b: {script: x, coverage: /x/}", "coverage figure"],
  ["b: {script: make BUILD=$CI_PIPELINE_IID}", "starts again at 1"],
  ['b: {script: x, rules: [{if: $CI_ENVIRONMENT_NAME == "production"}]}', "environment's name"],
  ['b: {script: x, rules: [{if: $CI_PIPELINE_SCHEDULE_DESCRIPTION == "Nightly"}]}', "root pipeline"],
  ["b: {script: echo $CI_MERGE_REQUEST_PROJECT_PATH}", "GitLab project"],
  [`b: {script: 'test "$CI_MERGE_REQUEST_TARGET_BRANCH_NAME" = master'}`, "name of a branch or tag"],
  ["variables: {GIT_CLONE_PATH: $CI_BUILDS_DIR/go/src/api}", "cloned there"],
  ["variables: {A: {description: x}}", "form"],
])("%s is listed with its line", async (line, words) => {
  expect((await hoist(`a: {script: x}\n${line}\n`)).items).toMatchObject([
    { repo: "api", file: "libs/api/.gitlab-ci.yml", line: 2, message: expect.stringContaining(words) },
  ]);
});

const bomb = Array.from({ length: 9 }, (_, n) => `.r${n}: [${`!reference [.r${n + 1}], `.repeat(20)}]\n`).join("");
test.each([
  ["a: [", {}, "could not be read"],
  ["spec: {}\n---\na: {script: x}", {}, "could not be read"],
  ["include: missing.yml", {}, '"missing.yml"'],
  ["include: $A.yml", {}, "variable"],
  ["a: {extends: b}\nb: {extends: a}", {}, "circle"],
  ["a: {script: !reference [a, script]}", {}, "references"],
  [`${bomb}.r9: x`, {}, "references"],
  ["a: {script: x}", { dir: "a$(b)" }, "shell"],
  ["a: {script: x}", { tagName: "'{tag}" }, "cannot be written"],
])("case %# is left alone and listed", async (text, options, words) => {
  const { texts, items } = await hoist(text, options);
  expect(texts).toEqual({});
  expect(items.at(-1)).toMatchObject({ code: "ci", message: expect.stringContaining(words) });
});
