import { cpSync } from "node:fs";
import { expect, test } from "vitest";
import { commitFiles, git, lines, paths, show } from "../helpers/git.js";
import { Sandbox, warnings } from "../helpers/sandbox.js";
import { fixturePath, restoreRepository } from "./fixtures.js";

const BRANCH = "merge-repos/api";

const box = Sandbox.shared(() => {
  for (const name of ["api", "web", "monorepo"]) restoreRepository(box.path(name), "3c82fb1", `quirks/${name}`);
  cpSync(fixturePath("3c82fb1", "quirks/config.json"), box.file);
});

/** A copy in which people have merged the release's conflict. */
function resolved() {
  const copy = box.copy();
  git(copy.out, "merge", "-Xtheirs", "-m", "Resolve", BRANCH);
  return copy;
}

test("an output with a broken LFS pointer and the old order of renames verifies, and says what it left out", async () => {
  const copy = box.copy();
  git(copy.path("api"), "reset", "--hard", "HEAD~");
  expect((await copy.verify()).notCompared).toContainEqual(expect.stringContaining("LFS pointers"));
});

test.each(["stays", "is deleted"])(
  "a merged conflict with a changed link is imported once, if its branch %s",
  async (fate) => {
    const copy = resolved();
    if (fate !== "stays") git(copy.out, "branch", "-d", BRANCH);
    await copy.update();
    expect(lines(copy.out, "log", "--format=%s", "--grep=^Theirs")).toEqual(["Theirs"]);
    await copy.verify();
  },
);

test("renames keep the release's order, with a warning", async () => {
  const copy = resolved();
  await copy.update();
  commitFiles(copy.path("api"), "More", { old: "new\n" });
  expect(warnings(await copy.update(), "rename-order")).toHaveLength(1);
  expect(paths(copy.out)).toEqual(["api/2023", "api/text", "web/pointer"]);
  await copy.verify();
});

test("the next commit of its source mends a broken LFS pointer", async () => {
  const copy = resolved();
  commitFiles(copy.path("web"), "More", { more: "more\n" });
  await copy.update();
  expect(show(copy.out, "main:web/pointer")).toBe(show(copy.path("web"), "main:pointer"));
  await copy.verify();
});
