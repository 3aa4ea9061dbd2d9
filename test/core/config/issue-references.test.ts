import { expect, test } from "vitest";
import { loadConfig } from "../../../src/core/config/load-config.js";
import { digest } from "../../../src/core/config/read-repo-entry.js";
import { initConfig } from "../../../src/index.js";
import { git, subjects } from "../../helpers/git.js";
import { Sandbox } from "../../helpers/sandbox.js";
import { problems } from "./problems.js";

const defaults = { issueReferences: "acme/{name}" };

test("{name} is each repo's name, and an update accepts the key after it has moved to defaults", async () => {
  const box = new Sandbox();
  const api = box.repo("api").commit("Fix #1");
  await box.merge([{ url: "api", issueReferences: "acme/api" }]);
  api.commit("Fix #2");
  box.repo("web").commit("Fix #3");
  await box.merge({ defaults, repos: ["api", "web"] }, { update: true });
  expect(
    subjects(box.out)
      .match(/\S*#\d/g)
      .sort(),
  ).toEqual(["acme/api#1", "acme/api#2", "acme/web#3"]);
  await box.verify();
});

test("the digest is the one that earlier releases stored", () => {
  expect(loadConfig({ defaults, repos: ["api"] }).sources[0].digests).toEqual({ issueReferences: digest("acme/api") });
});

test.each([
  [{ defaults, repos: ["my api"] }, "cannot name a project"],
  [{ repos: [{ url: "a", issueReferences: "acme/{dir}" }] }, "must have the form"],
  [{ repos: [{ url: "a", issueReferences: "{name}" }] }, "must have the form"],
])("%j is refused", (config, message) => {
  expect(JSON.stringify(problems(config))).toContain(message);
});

test.each([
  ["https://t0ken@github.com/acme/api.git", "acme/api"],
  ["git@gitlab.com:group/sub/api.git", "group/sub/api"],
  ["https://example.com/acme/api.git", undefined],
  ["../elsewhere", undefined],
])("init takes from a clone whose origin is %s: %s", (origin, expected) => {
  const box = new Sandbox();
  const bare = box.repo("bare.git", "A").path;
  const clone = box.clone(bare, "clone");
  git(bare, "remote", "add", "origin", origin);
  git(clone, "remote", "set-url", "origin", origin);
  git(clone, "worktree", "add", "../linked");
  const { repos } = initConfig([clone, bare, box.path("bare"), box.path("linked")]);
  expect(repos.map((repo) => repo.issueReferences)).toEqual(Array(4).fill(expected));
});

test("init takes nothing from a folder inside a clone, a file, or a path that does not exist", () => {
  const box = new Sandbox();
  git(box.dir, "init");
  git(box.dir, "remote", "add", "origin", "https://github.com/acme/api.git");
  box.write({ "folder/file": "text" });
  const { repos } = initConfig(["folder", "folder/file", "missing"].map((path) => box.path(path)));
  expect(repos.filter((repo) => "issueReferences" in repo)).toEqual([]);
});
