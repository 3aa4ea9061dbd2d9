// act starts a workflow whatever its filters of branches, tags and paths say, so `starts` chooses the workflows.

import { readdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { describe, expect, test } from "vitest";
import { parse } from "yaml";
import { git, installed } from "../../../helpers/git.js";
import { Sandbox } from "../../../helpers/sandbox.js";
import { composite, workflows } from "../workflows/generate.js";
import { starts } from "../workflows/github-filters.js";
import { hasNamespace, OFFLINE } from "./offline.js";

const NO_DOCKER = ["-P", "ubuntu-latest=-self-hosted", "--action-offline-mode", "--no-cache-server"];
const DIRS = { api: "services/api", web: "web" };

const job = (...steps) => `
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
${steps.map((step) => `      - ${step}`).join("\n")}`;

/** Each script can be found only from its own folder, and writes down whose it is and where it ran. */
const project = (name) => ({
  "say.sh": `echo "${name} $* in .\${PWD#"$GITHUB_WORKSPACE"}" >> "$LOG"`,
  "deps.lock": name,
  "docs/index.md": "",
  ".github/actions/setup/action.yml": composite("{run: sh say.sh action, shell: sh}"),
  ...workflows({
    "ci.yml": `on: {push: {branches: [master]}, pull_request: {branches: [master]}}
jobs:
  test:${job(
    "uses: ./.github/actions/setup",
    "run: sh say.sh hash=${{ hashFiles('--follow-symbolic-links', '**/*.lock') }}",
    "{run: sh ../say.sh docs, working-directory: docs}",
    `{run: sh say.sh deploy, if: "github.ref == 'refs/heads/master'"}`,
  )}
  lint:
    uses: ./.github/workflows/lint.yml`,
    "lint.yml": `on: workflow_call\njobs:\n  lint:${job("run: sh say.sh lint")}`,
    "tag.yml": `on: {push: {tags: ["v*"]}}
jobs:
  tag:${job(`{run: sh say.sh tag, if: "startsWith(github.ref, 'refs/tags/v')"}`)}`,
    "publish.yml": `on: release\njobs:\n  publish:${job("run: sh say.sh publish")}`,
  }),
});

/** Runs the workflows of a checkout that an event starts, and gives what their scripts wrote down. */
async function run(box, cwd, event) {
  const { type, branch, tag } = event;
  const payload = {
    push: { ref: tag ? `refs/tags/${tag}` : `refs/heads/${branch}` },
    pull_request: { number: 1, pull_request: { base: { ref: branch }, head: { ref: "topic" } } },
    release: { release: { tag_name: tag } },
  }[type];
  box.write({ "event.json": JSON.stringify(payload), log: "" });
  for (const name of readdirSync(join(cwd, ".github/workflows"))) {
    const file = join(cwd, ".github/workflows", name);
    if (!starts(parse(readFileSync(file, "utf8")).on, event)) continue;
    const args = [type, "-W", file, "-e", box.path("event.json"), "--env", `LOG=${box.path("log")}`, ...NO_DOCKER];
    const env = { PATH: process.env.PATH, HOME: box.path("home") };
    await execa("unshare", [...OFFLINE, "act", ...args], { cwd, env, extendEnv: false, stdin: "ignore" });
    rmSync(env.HOME, { recursive: true, force: true });
  }
  return readFileSync(box.path("log"), "utf8").split("\n").filter(Boolean).sort();
}

describe.skipIf(!hasNamespace("act") || !installed("act", "--version"))("with act", () => {
  const box = Sandbox.shared(async (box) => {
    for (const name of Object.keys(DIRS)) {
      const repo = box.repo(name);
      repo.commit("Start", project(name), { ref: "master" });
      repo.ref("tags/v1", "Start");
      box.write({ [`${name}/HEAD`]: "ref: refs/heads/master\n" });
      box.clone(name, `old-${name}`);
    }
    await box.merge({ repos: Object.entries(DIRS).map(([url, dir]) => ({ url, dir })), hoist: ["workflows"] });
  });

  const change = (type, name) => [
    { type, branch: "master", files: ["say.sh"] },
    { type, branch: "main", files: [`${DIRS[name]}/say.sh`] },
  ];
  const tagged = (type, name) => [
    { type, tag: "v1" },
    { type, tag: git(box.out, "tag", "--list", `${name}/*`).trim() },
  ];

  test.each([
    ["a push", "api", change, "push", ["action", "deploy", "docs", "hash", "lint"]],
    ["a pull request", "web", change, "pull_request", ["action", "docs", "hash", "lint"]],
    ["a tag", "api", tagged, "push", ["tag"]],
    ["a release", "web", tagged, "release", ["publish"]],
  ])("%s for %s runs what it ran before, in the project's folder", async (_, name, eventsOf, type, scripts) => {
    const [oldEvent, event] = eventsOf(type, name);
    const before = await run(box, box.path(`old-${name}`), oldEvent);
    expect(before.map((line) => /^\w+ (\w+)(=\w{64})? in /.exec(line)?.[1])).toEqual(scripts);
    expect(await run(box, box.out, event)).toEqual(before.map((line) => line.replace(" in .", ` in ./${DIRS[name]}`)));
  });
});
