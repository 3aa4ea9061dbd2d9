import { join } from "node:path";
import { expect, test } from "vitest";
import { mergeRepos } from "../../src/index.js";
import { useForge } from "../forge/world.js";
import { git, timeline } from "../helpers/git.js";
import { ROOT, Sandbox } from "../helpers/sandbox.js";
import { blocks, installPackage } from "./pages.js";

test("the README shows the demo's real log, hashes and all", async () => {
  const box = new Sandbox();
  await mergeRepos(join(ROOT, "monorepo.config.example.json"), { output: box.out });
  const log = git(box.out, "log", "--graph", "--branches", "--date-order", "--date=short", "--format=%h %cd %s%d");
  expect(blocks("README.md", "text")[1]).toBe(`${log.replace(/ +$/gm, "")}\n`);
});

const forge = useForge("github");

test("the guide's commands work word for word", async () => {
  const box = new Sandbox();
  const shell = installPackage(box);
  for (const name of ["api", "web"]) await forge.publish(box.repos[name], `acme/${name}`);
  forge.addRepo("acme/monorepo");
  forge.addIssue("acme/api", { title: "It crashes", body: "" });
  const env = { ORG_URL: `${forge.url}/acme`, MONOREPO_URL: forge.gitUrl("acme/monorepo") };
  expect(await shell(blocks("docs/guide.md", "sh").join(""), env)).toMatchObject({
    exitCode: 0,
    stdout: expect.stringContaining("No faults"),
  });
  expect(timeline(forge.store.repo("acme/monorepo").dir)).toBe("A x B");
  expect([forge.read("acme/api").archived, forge.read("acme/monorepo").issues.length]).toEqual([true, 1]);
});
