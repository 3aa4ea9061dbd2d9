import { join } from "node:path";
import { expect, test } from "vitest";
import { mergeRepos } from "../../src/index.js";
import { git, timeline } from "../helpers/git.js";
import { ROOT, Sandbox } from "../helpers/sandbox.js";
import { blocks, installPackage } from "./pages.js";

test("the README shows the demo's real log, hashes and all", async () => {
  const box = new Sandbox();
  await mergeRepos(join(ROOT, "monorepo.config.example.json"), { output: box.out });
  const log = git(box.out, "log", "--graph", "--branches", "--date-order", "--date=short", "--format=%h %cd %s%d");
  expect(blocks("README.md", "text")[1]).toBe(`${log.replace(/ +$/gm, "")}\n`);
});

test("the guide's commands work word for word", async () => {
  const box = new Sandbox();
  const shell = installPackage(box);
  const server = box.server();
  expect(await shell(blocks("docs/guide.md", "sh").join(""), { MONOREPO_URL: server })).toMatchObject({
    exitCode: 0,
    stdout: expect.stringContaining("No faults"),
  });
  expect(timeline(server)).toBe("A x B");
});
