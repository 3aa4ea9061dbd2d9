import { rmSync } from "node:fs";
import { expect, test } from "vitest";
import { git, timeline } from "../../helpers/git.js";
import { failure, Sandbox } from "../../helpers/sandbox.js";

test.each([
  ["an empty", undefined],
  ["a used", "x"],
])("a push to %s repository with another hash function says how to create the right one", async (_, graph) => {
  const box = new Sandbox();
  box.repo("a", "A");
  await box.merge(["a"]);
  const server = box.repo("server.git", graph, "sha256").path;
  expect((await failure(box.push(server))).message).toContain('"git init --bare --object-format=sha1"');
});

test("an update of a new repository with another hash function says how to create the right one", async () => {
  const box = new Sandbox();
  box.repo("a", "A");
  box.config(["a"]);
  git(box.dir, "init", "--object-format=sha256", "-b", "main", box.out);
  expect((await failure(box.update())).message).toContain('"git init --object-format=sha1"');
});

test("a cached source is cloned again once it has another hash function", async () => {
  const box = new Sandbox();
  const a = box.repo("a", "A", "sha256");
  await box.merge({ cacheDir: "cache", repos: [`file://${a.path}`] });
  rmSync(a.path, { recursive: true });
  box.repo("a", "B");
  await box.merge(undefined, { force: true });
  expect(timeline(box.out)).toBe("B");
});
