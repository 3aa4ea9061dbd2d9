import { beforeAll, describe, expect, test } from "vitest";
import { useForge } from "../forge/world.js";
import { commitFiles, git, refNames, timeline } from "../helpers/git.js";
import { Sandbox } from "../helpers/sandbox.js";
import { blocks, installPackage } from "./pages.js";

const [github, githubVariant, gitlab, gitlabVariant] = blocks("docs/ci.md", "yaml").map((job) =>
  job.slice(job.search(/(\w+="\S+" )?merge-repos sync/)),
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

describe.each([
  ["github", githubVariant],
  ["gitlab", gitlabVariant],
])("the variant for %s", (type, script) => {
  const forge = useForge(type);

  test("opens a pull request only when one is needed", async () => {
    const box = new Sandbox();
    const shell = installPackage(box);
    forge.addRepo("acme/monorepo");
    box.write({ "work/config.json": JSON.stringify({ forges: [forge.entry], repos: ["../api", "../web"] }) });
    const env = { MONOREPO_URL: forge.gitUrl("acme/monorepo"), SYNC_TOKEN: forge.token, [forge.variable]: "" };
    const countAfter = async (job) => [(await shell(job, env)).exitCode, forge.read("acme/monorepo").pulls.length];
    await shell(github, env);
    expect(await countAfter(script)).toEqual([0, 0]);
    box.repos.api.graph("C");
    expect(await countAfter(script)).toEqual([0, 1]);
  });
});
