// gitlab-ci-local checks each pipeline against GitLab's JSON Schema. It ignores `only`, `except` and `compare_to`, and
// never lets `workflow` stop a pipeline.

import { existsSync, readFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { execa } from "execa";
import { describe, expect, test } from "vitest";
import { git, installed, write } from "../../../helpers/git.js";
import { Sandbox } from "../../../helpers/sandbox.js";
import { npmPackage } from "../projects.js";
import { hasNamespace, OFFLINE } from "./offline.js";

/** `.ci/run` names the folder that has it, with rsync and a Node.js that is new enough. */
const PATH = [process.env.GITLAB_CI_LOCAL_PATH ?? [], process.env.PATH].flat().join(delimiter);
const DIRS = { api: "services/api", web: "web", lib: "lib" };

/** Each script can be found only from its own folder, and writes down whose it is and where it ran. */
const say = (name) => ({ "say.sh": `echo "${name} $* in .\${PWD#"$CI_PROJECT_DIR"}" >> "$LOG"` });

const API = {
  ...say("api"),
  "deps.lock": "",
  "docs/index.md": "",
  ".gitlab-ci.yml": `include: ci/*.yml
stages: [make, check]
variables: {WHO: api, OUT: out}
default:
  before_script: [sh say.sh before $CI_JOB_NAME]
.store: &store
  key: {files: [deps.lock]}
  paths: [.cache]
build:
  stage: make
  cache: *store
  script:
    - mkdir -p $OUT .cache && echo built > $OUT/a && echo x > $OUT/skip && echo cached > .cache/a
    - echo MADE=made > made.env
  artifacts: {paths: [$OUT/], exclude: [out/skip], reports: {dotenv: made.env}}
test:
  extends: .check
  after_script: sh say.sh after
  cache:
    <<: *store
    policy: pull
  script:
    - cd docs
    - !reference [.check, before_script]
    - cd .. && sh say.sh test $WHO $MADE $(cat out/* .cache/a)
`,
  "ci/jobs.yml": `.check:
  stage: check
  before_script: [test -n "$WHO"]
.on: {main: [{if: $CI_COMMIT_BRANCH == "master" && $CI_PIPELINE_SOURCE == "push"}]}
.later: &later {stage: check, inherit: {default: false}}
deploy: {<<: *later, script: sh say.sh deploy, rules: !reference [.on, main], environment: production}
docs: {<<: *later, script: sh say.sh docs, rules: [{if: $CI_COMMIT_BRANCH, changes: [docs/*], exists: [deps.lock]}]}
release: {<<: *later, script: sh say.sh release, rules: [{if: '$CI_COMMIT_TAG =~ /^v\\d+$/'}]}
nightly: {<<: *later, script: sh say.sh nightly, rules: [{if: $CI_PIPELINE_SOURCE == "schedule"}]}
`,
};
const WEB = {
  ...say("web"),
  "package.json": npmPackage("web", { dependencies: { lib: "^1" } }),
  ".gitlab-ci.yml": `variables: {WHO: web}
workflow:
  rules:
    - {if: $CI_PIPELINE_SOURCE == "merge_request_event", variables: {WHO: request}}
    - if: $CI_COMMIT_BRANCH == "master"
test: {script: sh say.sh test $WHO}
more: {trigger: {include: child.yml}}
`,
  "child.yml": "test: {script: sh say.sh child}\n",
};

let runs = 0;

/** Runs the pipeline of a fresh clone in which one file has changed, and gives what its scripts wrote down. */
async function run(box, repo, changed, variables) {
  const cwd = box.path(`run-${++runs}`);
  const log = `${cwd}.log`;
  git(box.dir, "clone", "--quiet", repo, cwd);
  const { CI_PIPELINE_SOURCE: source = "push", ...others } = variables;
  // GitLab fills this in before it passes it on to the child, and gitlab-ci-local after.
  const root = readFileSync(join(cwd, ".gitlab-ci.yml"), "utf8");
  write(cwd, {
    ".gitlab-ci.yml": root.replaceAll("SOURCE: $CI_PIPELINE_SOURCE", `SOURCE: ${source}`),
    ...(changed && { [changed]: "#" }),
  });
  // Only the variables in a file reach a child pipeline.
  write(cwd, { ".gitlab-ci-local-variables.yml": JSON.stringify(others) });
  const hasBranch = !others.CI_COMMIT_TAG && !others.CI_MERGE_REQUEST_ID;
  const args = [
    "--shell-isolation",
    "--variable",
    `CI_PIPELINE_SOURCE=${source}`,
    ...(hasBranch ? [] : ["--unset-variable", "CI_COMMIT_BRANCH"]),
  ];
  const options = {
    cwd,
    env: { PATH, HOME: box.dir, LOG: log },
    extendEnv: false,
    stdin: "ignore",
    all: true,
  } as const;
  const { all } = await execa("unshare", [...OFFLINE, "gitlab-ci-local", ...args], options);
  // A child's failure does not reach the exit code.
  expect(all, all).not.toContain("FAIL");
  return existsSync(log) ? readFileSync(log, "utf8").split("\n").filter(Boolean).sort() : [];
}

describe.skipIf(!hasNamespace("gitlab-ci-local") || !installed("env", `PATH=${PATH}`, "gitlab-ci-local", "--version"))(
  "with gitlab-ci-local",
  () => {
    const box = Sandbox.shared(async (box) => {
      for (const [name, files] of Object.entries({
        api: API,
        web: WEB,
        lib: { "package.json": npmPackage("lib"), "a.js": "" },
      })) {
        box.repo(name).commit("Start", files, { ref: "master" });
        box.write({ [`${name}/HEAD`]: "ref: refs/heads/master\n" });
      }
      await box.merge({ repos: Object.entries(DIRS).map(([url, dir]) => ({ url, dir })), hoist: ["gitlabCi"] });
    });
    const usual = ["after", "before build", "test api made built cached"];
    const request = { CI_PIPELINE_SOURCE: "merge_request_event", CI_MERGE_REQUEST_ID: "1" };
    const schedule = { CI_PIPELINE_SOURCE: "schedule", ONLY_PROJECT: "api" };

    test.each([
      ["a push", "api", ["docs/index.md", `${DIRS.api}/docs/index.md`], [{}, {}], [...usual, "deploy", "docs"]],
      ["a tag", "api", [], [{ CI_COMMIT_TAG: "v1" }, { CI_COMMIT_TAG: "api/v1" }], [...usual, "release"]],
      ["a schedule", "api", [], [schedule, schedule], [...usual, "nightly"]],
      [
        "a merge request for its sibling",
        "web",
        ["package.json", "lib/a.js"],
        [request, request],
        ["child", "test request"],
      ],
    ])(
      "%s runs what it ran before for %s, in its folder, and nothing else",
      async (_, name, changed, variables, scripts) => {
        const before = await run(box, box.path(name), changed[0], variables[0]);
        expect(before).toEqual(scripts.map((script) => `${name} ${script} in .`).sort());
        expect(await run(box, box.out, changed[1], variables[1])).toEqual(
          before.map((line) => `${line}/${DIRS[name]}`),
        );
      },
    );

    test("two projects with the same job keep their own variables and stages", async () => {
      const lines = await run(box, box.out, undefined, { CI_PIPELINE_SOURCE: "web" });
      expect(lines.filter((line) => line.includes(" test "))).toEqual([
        `api test api made built cached in ./${DIRS.api}`,
        "web test web in ./web",
      ]);
    });

    test("another project's tag starts nothing", async () => {
      expect(await run(box, box.out, undefined, { CI_COMMIT_TAG: "lib/v1" })).toEqual([]);
    });
  },
);
