import { expect, test } from "vitest";
import { allObjects, paths } from "../../helpers/git.js";
import { Sandbox } from "../../helpers/sandbox.js";
import { firstRun, refusal } from "./first-run.js";

const merged = Sandbox.shared(async (box) => {
  const { a } = await firstRun(box);
  a.commit("S", { side: "on a branch" }, { ref: "topic" }).tag("v1", "A", { message: "In a tag\n" });
  await box.update();
});

test.each([
  ["exclude", () => ["key"]],
  ["replaceText", () => ["hunter2"]],
  ["stripBlobIds", (a) => [a.blob("hunter2")]],
])("a new %s rule keeps out a secret that is not imported yet", async (key, rule) => {
  const box = merged.copy();
  const a = box.repos.a.commit("B", { key: "hunter2", B: "B" }, { parents: ["A"] });
  box.config([{ url: "a", [key]: rule(a) }, "b"]);
  await box.update();
  expect(paths(box.out)).toContain("a/B");
  expect(allObjects(box.out)).not.toContain("hunter2");
  await box.verify();
});

test.each([
  [{ replaceText: ["on a branch"] }, /"side" in commit/],
  [{ exclude: ["side"] }, /whether commit \w+ is kept/],
  [{ replaceMessage: ["S==>Side"] }, /the message of commit/],
  [{ replaceMessage: ["In a tag"] }, /the ref "v1"/],
  [{ mailmap: "mailmap" }, /the author or committer of commit/],
])("%j is refused, with what it would alter", async (rules, what) => {
  const box = merged.copy();
  box.write({ mailmap: "Lady Ada <ada@example.com>\n" });
  box.config([{ url: "a", ...rules }, "b"]);
  expect(await refusal(box)).toMatch(what);
});
