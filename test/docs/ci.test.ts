import { existsSync, readFileSync, rmSync } from "node:fs";
import { beforeAll, describe, expect, test } from "vitest";
import { commitFiles, git, installed, refNames, timeline } from "../helpers/git.js";
import { Sandbox } from "../helpers/sandbox.js";
import { blocks, installPackage } from "./pages.js";

const [github, githubVariant, gitlab, gitlabVariant] = blocks("docs/ci.md", "yaml").map((job) =>
  job.slice(job.indexOf("merge-repos sync")),
);

test("both CI jobs run the same command", () => {
  expect(gitlab).toBe(github);
});

function withJob(box) {
  const shell = installPackage(box);
  const server = box.server();
  box.write({ "work/config.json": '{"repos": ["../api", "../web"]}' });
  return { server, runJob: async (script, env?) => (await shell(script, { ...env, MONOREPO_URL: server })).exitCode };
}

describe("the CI jobs' command", () => {
  let server, runJob, exitCode;
  const box = Sandbox.shared(async () => {
    ({ server, runJob } = withJob(box));
    exitCode = await runJob(github);
  });

  test("fills an empty monorepo", () => {
    expect(exitCode).toBe(0);
    expect(timeline(server)).toBe("A x B");
  });

  describe("on a conflict", () => {
    let people;
    beforeAll(async () => {
      people = box.clone(server, "people");
      commitFiles(people, "Ours", { "api/A": "ours" });
      git(people, "push");
      box.repos.api.commit("C", { A: "theirs" });
      exitCode = await runJob(github);
    });

    test("exits with 3", () => {
      expect(exitCode).toBe(3);
    });

    test("leaves a branch on the server until people have merged it", async () => {
      git(people, "pull", "--no-rebase", "--no-edit", "-X", "ours", "origin", "merge-repos/api");
      git(people, "push");
      expect(await runJob(github)).toBe(0);
      expect(refNames(server)).toEqual(["refs/heads/main"]);
    });
  });
});

// Scripts stand in for the programs that would talk to a forge.
test.runIf(installed("jq", "--version")).each([
  ["GitHub", githubVariant, "gh", 'if [ "$2" = list ]; then echo "[]"; else echo "$@" > ../opened; fi'],
  ["GitLab", gitlabVariant, "curl", 'echo "$@" > ../opened; printf 201'],
])("the variant for %s opens a pull request only when one is needed", async (_, script, program, body) => {
  const box = new Sandbox();
  const { server, runJob } = withJob(box);
  box.script(`bin/${program}`, body);
  await runJob(github);
  box.repos.api.graph("C");
  expect(await runJob(script)).toBe(0);
  expect(readFileSync(box.path("opened"), "utf8")).toMatch(/(--head |source_branch=)sync /);

  rmSync(box.path("opened"));
  git(server, "branch", "--force", "main", "sync");
  expect(await runJob(script)).toBe(0);
  expect(existsSync(box.path("opened"))).toBe(false);
});
