import { describe, expect, test } from "vitest";
import { crate } from "../manifests.js";
import { CD, hoist, move } from "./generate.js";

test.each([
  [
    { before_script: "a", after_script: ["b"] },
    { before_script: [CD, "a"], after_script: [CD, "b"], script: "x" },
  ],
  [{ inherit: { default: ["image"] } }, { script: [CD, "x"] }],
  [{ variables: { GIT_STRATEGY: "none" } }, { before_script: ['mkdir -p "$CI_PROJECT_DIR/libs/api"', CD] }],
  [{ variables: { A: "${CI_PROJECT_DIR}/a" } }, { variables: { A: "${CI_PROJECT_DIR}/libs/api/a" } }],
  [
    { artifacts: { paths: ["./out/", ".", "/tmp/a", "$CI_PROJECT_DIR/a", "$CI_JOB_NAME.zip"] } },
    {
      artifacts: {
        paths: ["libs/api/out/", "libs/api", "/tmp/a", "$CI_PROJECT_DIR/libs/api/a", "libs/api/$CI_JOB_NAME.zip"],
      },
    },
  ],
  [
    { artifacts: { reports: { junit: ["*.xml"], coverage_report: { coverage_format: "jacoco", path: "c.xml" } } } },
    {
      artifacts: {
        reports: { junit: ["libs/api/*.xml"], coverage_report: { coverage_format: "jacoco", path: "libs/api/c.xml" } },
      },
    },
  ],
  [
    { cache: [{ paths: ["a"] }, { key: { files: ["b.lock"], prefix: "p" } }, { key: 1, fallback_keys: ["f"] }] },
    {
      cache: [
        { key: "api--default", paths: ["libs/api/a"] },
        { key: { files: ["libs/api/b.lock"], prefix: "api--p" } },
        { key: "api--1", fallback_keys: ["api--f"] },
      ],
    },
  ],
  [
    { environment: { name: "review/$X" }, resource_group: "g" },
    { environment: { name: "api/review/$X" }, resource_group: "api/g" },
  ],
  [
    {
      rules: [
        { changes: { paths: ["**/*"], compare_to: "refs/heads/master" }, exists: { project: "a/b", paths: ["c"] } },
      ],
    },
    {
      rules: [
        {
          changes: { paths: ["libs/api/**/*"], compare_to: "refs/heads/main" },
          exists: { project: "a/b", paths: ["c"] },
        },
      ],
    },
  ],
  [
    { only: ["master", "tags"], except: { refs: ["old"], changes: ["a"] } },
    { only: ["main", "tags"], except: { refs: ["api/old"], changes: ["libs/api/a"] } },
  ],
])("%j", async (keys, expected) => expect((await move(keys)).job).toMatchObject(expected));

test("a member of the Cargo workspace caches the root's target", async () => {
  const options = { files: { "Cargo.toml": crate("api") }, top: { hoist: ["workspaces"] } };
  const { job } = await move({ cache: { key: { files: ["Cargo.lock"] }, paths: ["target/"] } }, options);
  expect(job.cache).toMatchObject({ key: { files: ["Cargo.lock"] }, paths: ["target/"] });
});

describe("conditions", () => {
  const refs = (prefix) => [
    { from: "refs/tags/v1.0", to: `refs/tags/${prefix}1.0` },
    { from: "refs/heads/release/1", to: "refs/heads/api/release/1" },
  ];
  test.each([
    [
      '$CI_COMMIT_BRANCH == "master" || "main" != $CI_COMMIT_BRANCH',
      '$CI_COMMIT_BRANCH == "main" || "api/main" != $CI_COMMIT_BRANCH',
    ],
    ["$CI_COMMIT_REF_NAME == 'v1.0' && $A == 'master'", "$CI_COMMIT_REF_NAME == 'api/v1.0' && $A == 'master'"],
    ['$CI_COMMIT_TAG != "" && $CI_COMMIT_BRANCH == $CI_DEFAULT_BRANCH', undefined],
    ["$CI_COMMIT_TAG =~ /^v[^^]+$/i", "$CI_COMMIT_TAG =~ /^api\\/v[^^]+$/i"],
    [
      "$CI_COMMIT_BRANCH !~ /^(master|release\\/.*)$/",
      "$CI_COMMIT_BRANCH !~ /^(?:api\\/)?(master|release\\/.*)$|^main$/",
    ],
    [
      '$CI_PIPELINE_SOURCE == "push" && $A == "$CI_PIPELINE_SOURCE"',
      '$ROOT_PIPELINE_SOURCE == "push" && $A == "$CI_PIPELINE_SOURCE"',
    ],
  ])("%s", async (condition, expected = condition) => {
    const { job, items } = await move({ rules: [{ if: condition }] }, { refs: refs("api/v") });
    expect(job.rules).toEqual([{ if: expected }]);
    expect(items).toEqual([]);
  });

  test("a tag without its v, and with an @ that `only` would misread", async () => {
    const { job, items } = await move(
      { only: ["/^v\\d/", "v1.0"] },
      { refs: refs("api@"), tagName: "{name}@{version}" },
    );
    expect(job.only).toEqual(["/^(?:api\\x40|(?:api\\/|api\\x40)?v)\\d/", "/^api\\x401\\.0$/"]);
    expect(items).toEqual([]);
  });

  test.each([
    "$CI_COMMIT_BRANCH =~ /api/",
    "$CI_COMMIT_BRANCH =~ /^main$/",
    "$CI_COMMIT_TAG =~ /^[[:digit:]]/",
    "$CI_COMMIT_BRANCH == $lower",
    '$CI_COMMIT_REF_SLUG == "master"',
  ])("%s is listed", async (condition) => {
    expect((await move({ rules: [{ if: condition }] })).items).toMatchObject([{ code: "workflow-trigger", line: 1 }]);
  });

  test("`only` with a source becomes rules, also where it is inherited", async () => {
    const { jobs } = await hoist(`.a: {only: [schedules, master], except: {variables: [$a]}}
a: {extends: .a, script: x, when: delayed, start_in: 1 hour}
`);
    expect(jobs.a).toEqual({
      extends: ".a",
      script: "x",
      only: null,
      except: null,
      rules: [
        { if: "$a", when: "never" },
        {
          if: '$ROOT_PIPELINE_SOURCE == "schedule" || $CI_COMMIT_REF_NAME == "main" && $CI_MERGE_REQUEST_ID == null',
          when: "delayed",
          start_in: "1 hour",
        },
      ],
    });
  });
});

describe("templates", () => {
  test("comments, anchors, merge keys and references stay where they still mean the right thing", async () => {
    const text = (cd, out) => `# Ours.
default:
  before_script:${cd}
    - setup # why
.a: &a
  artifacts:
    paths: [${out}]
.b: &b
  tags: [x]
a:
  <<: *a
  <<: *b
  before_script:
    - !reference [default, before_script]
    - more
  script: !reference [.c, script]
.c:
  script: [y]
`;
    const { texts } = await hoist(text("", "out"));
    expect(texts["api.yml"].replace(/^(#.*\n){2}/, "")).toBe(text(`\n    - ${CD}`, "libs/api/out"));
  });

  test("those that would not are spelled out", async () => {
    const { jobs } = await hoist(`.a: {before_script: [setup], cache: {key: k}, list: [out]}
.rule: &rule {if: $CI_COMMIT_BRANCH == "master"}
a:
  extends: .a
  script: [cd sub, !reference [.a, before_script], !reference [.remote, script]]
  cache: {paths: [x]}
  artifacts: {paths: !reference [.a, list]}
  rules: [{<<: *rule, when: manual}]
`);
    expect(jobs.a).toEqual({
      extends: ".a",
      script: ["cd sub", "setup", "reference to .remote script"],
      cache: { key: "api--k", paths: ["libs/api/x"] },
      artifacts: { paths: ["libs/api/out"] },
      rules: [{ if: '$CI_COMMIT_BRANCH == "main"', when: "manual" }],
    });
  });

  test("beside an include from elsewhere, no default replaces its before_script", async () => {
    const { jobs } = await hoist(`include: {template: A.yml}
.a: {script: x}
a: {extends: .a}
b: {extends: .a, before_script: [cd sub]}
`);
    expect(jobs.default).toBeUndefined();
    expect([jobs[".a"], jobs.a, jobs.b]).toEqual([
      { script: [CD, "x"] },
      { extends: ".a" },
      { extends: ".a", before_script: [CD, "cd sub"], script: "x" },
    ]);
  });

  test("of two jobs with one name, the last is moved", async () => {
    const { jobs } = await hoist("a: {script: x}\na: {script: y, resource_group: g}\n");
    expect(jobs.a).toEqual({ script: "y", resource_group: "api/g" });
  });

  test("jobs may be named like keywords", async () => {
    const { jobs } = await hoist(
      "environment: {script: x}\nrules: {script: x}\nconstructor: {script: x, extends: toString}\n",
    );
    expect([jobs.environment, jobs.rules]).toEqual([{ script: "x" }, { script: "x" }]);
  });
});

test("the fallback key of all caches is kept apart too", async () => {
  const { job } = await move({ variables: { CACHE_FALLBACK_KEY: "deps" } });
  expect(job.variables).toEqual({ CACHE_FALLBACK_KEY: "api--deps" });
});

test("a project's own child has the variables of its parent", async () => {
  const { read, items } = await hoist("variables: {OUT: out}\na: {trigger: {include: c.yml}, variables: {WHO: a}}", {
    files: { "c.yml": "b: {script: echo $WHO, artifacts: {paths: [$OUT]}}" },
  });
  expect(read("api-c.yml").b.artifacts.paths).toEqual(["libs/api/$OUT"]);
  expect(items).toEqual([]);
});
