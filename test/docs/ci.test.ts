import { beforeAll, describe, expect, test } from "vitest";
import { commitFiles, git, refNames, timeline } from "../helpers/git.js";
import { Sandbox } from "../helpers/sandbox.js";
import { blocks, installPackage } from "./pages.js";

const [script, other] = blocks("docs/ci.md", "yaml").map((job) =>
  job.slice(job.indexOf("status=0")).replace(/^ +/gm, ""),
);

test("both CI jobs run the same script", () => {
  expect(other).toBe(script);
});

describe("the CI jobs' script", () => {
  let shell, server, exitCode;
  const runJob = async () => (await shell(`rm -rf monorepo; git clone "${server}" monorepo\n${script}`)).exitCode;
  const box = Sandbox.shared(async () => {
    shell = installPackage(box);
    server = box.server();
    box.write({ "work/config.json": '{"repos": ["../api", "../web"]}' });
    exitCode = await runJob();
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
      exitCode = await runJob();
    });

    test("exits with 3", () => {
      expect(exitCode).toBe(3);
    });

    test("leaves a branch on the server until people have merged it", async () => {
      git(people, "pull", "--no-rebase", "--no-edit", "-X", "ours", "origin", "merge-repos/api");
      git(people, "push");
      expect(await runJob()).toBe(0);
      expect(refNames(server)).toEqual(["refs/heads/main"]);
    });
  });
});
