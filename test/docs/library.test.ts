import { expect, test } from "vitest";
import { show, timeline } from "../helpers/git.js";
import { Sandbox } from "../helpers/sandbox.js";
import { blocks, installPackage } from "./pages.js";

const [merge, utc] = blocks("docs/library.md", "js");

test("the first program merges with a hook", async () => {
  const box = new Sandbox();
  const shell = installPackage(box);
  box.write({ "work/merge.mjs": merge });
  expect((await shell("node merge.mjs")).stdout).toBe("3");
  expect(timeline(box.path("work/monorepo"))).toBe("[api] A [web] x [api] B");
});

test("the second program moves a stream's dates to UTC", async () => {
  const box = new Sandbox();
  const shell = installPackage(box);
  box.write({ "work/utc.mjs": utc });
  box.repos.api.commit("Z", {}, { author: "Z <z@x> 7200 +0200" });
  const copy = box.repo("copy");
  await shell("git --git-dir=../api fast-export --all | node utc.mjs | git --git-dir=../copy fast-import");
  expect(show(copy.path, "main")).toContain("author Z <z@x> 7200 +0000");
});
