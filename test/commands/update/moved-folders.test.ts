import { mkdirSync } from "node:fs";
import { beforeAll, describe, expect, test } from "vitest";
import { commitFiles, git, paths, show } from "../../helpers/git.js";
import { Sandbox, shapes } from "../../helpers/sandbox.js";
import { firstRun, refusal, TEXT } from "./first-run.js";

describe.each(shapes("interleave"))("%s: after people moved a folder and edited it", (history) => {
  const box = Sandbox.shared(async () => {
    const { a, b } = await firstRun(box, { history });
    a.graph("S:A topic=S B@3:A main=B");
    await box.update();
    mkdirSync(`${box.out}/libs`);
    git(box.out, "mv", "a", "libs/a");
    commitFiles(box.out, "Move", { "libs/a/f": TEXT.replace("1", "ours") });
    a.commit("C", { f: TEXT.replace("7", "theirs") }).graph("T:S topic=T main=C");
    b.graph("y@9");
  });

  test("the old dir is refused, and the new one named", async () => {
    expect(await refusal(box)).toContain('Set "dir": "libs/a"');
  });

  describe("with the new dir", () => {
    beforeAll(async () => {
      box.config({ repos: [{ url: "a", dir: "libs/a" }, "b"], history });
      await box.update();
    });

    test("the old folder stays away", () => {
      expect(paths(box.out)).toEqual(["b/x", "b/y", "libs/a/B", "libs/a/f"]);
    });

    test("both sides' edits are in the new one", () => {
      expect(show(box.out, "main:libs/a/f")).toBe(TEXT.replace("1", "ours").replace("7", "theirs"));
    });

    test("the output verifies", () => box.verify());

    test("a branch from before the move is merged into the new folder", async () => {
      const copy = box.copy();
      copy.repos.a.graph("M@10:C,T");
      await copy.update();
      expect(paths(copy.out)).toEqual(["b/x", "b/y", "libs/a/B", "libs/a/M", "libs/a/S", "libs/a/T", "libs/a/f"]);
      await copy.verify();
    });
  });
});

test("a submodule's entry follows its folder", async () => {
  const box = new Sandbox();
  const gitmodules = (url) => `[submodule "s"]\npath=s\nurl=https://example.com/${url}\n`;
  const a = box.repo("a").commit("A", { ".gitmodules": gitmodules("old"), s: ["160000", "1".repeat(40)], f: TEXT });
  await box.merge(["a"]);
  git(box.out, "mv", "a", "z");
  git(box.out, "config", "-f", ".gitmodules", "submodule.a/s.path", "z/s");
  commitFiles(box.out, "Move", {});
  a.commit("B", { ".gitmodules": gitmodules("new") });
  box.config([{ url: "a", dir: "z" }]);
  await box.update();
  expect(git(box.out, "config", "--blob", "main:.gitmodules", "--list")).toBe(
    "submodule.a/s.path=z/s\nsubmodule.a/s.url=https://example.com/new",
  );
  await box.verify();
});

test("a folder that was moved into a subfolder of itself is refused until dir follows", async () => {
  const box = new Sandbox();
  const { a } = await firstRun(box);
  mkdirSync(`${box.out}/a/legacy`);
  git(box.out, "mv", "a/f", "a/legacy");
  commitFiles(box.out, "Move", {});
  a.graph("B");
  expect(await refusal(box)).toContain('Set "dir": "a/legacy"');
  box.config([{ url: "a", dir: "a/legacy" }, "b"]);
  await box.update();
  expect(paths(box.out)).toEqual(["a/legacy/B", "a/legacy/f", "b/x"]);
  await box.verify();
});

test("a source that was moved from the root is refused until it is moved back", async () => {
  const box = new Sandbox();
  const a = box.repo("a", "A");
  await box.merge([{ url: "a", dir: "." }]);
  mkdirSync(`${box.out}/app`);
  git(box.out, "mv", "A", "app");
  commitFiles(box.out, "Move", {});
  a.graph("B");
  expect(await refusal(box)).toMatch(/moved from the root to "app".*Move them back/);
  git(box.out, "revert", "HEAD");
  await box.update();
  expect(paths(box.out)).toEqual(["A", "B"]);
});

test("folders that have swapped their names are refused until they are moved back", async () => {
  const box = new Sandbox();
  const a = box.repo("a").commit("A", { f: "of a" });
  box.repo("b").commit("x", { f: "of b" });
  await box.merge(["a", "b"]);
  commitFiles(box.out, "Swap", { "a/f": "of b", "b/f": "of a" });
  a.graph("B");
  expect(await refusal(box)).toMatch(/moved to "b", which is the folder of b. Move them back/);
  git(box.out, "revert", "HEAD");
  await box.update();
  expect(paths(box.out)).toEqual(["a/B", "a/f", "b/f"]);
});

test("hoisted rules follow a moved folder although its source has nothing new", async () => {
  const box = new Sandbox();
  box.repo("a").commit("A", { CODEOWNERS: "* @a\n" });
  await box.merge({ repos: ["a"], hoist: ["codeowners"] });
  git(box.out, "mv", "a", "z");
  commitFiles(box.out, "Move", {});
  expect(await refusal(box)).toContain('Set "dir": "z"');
  box.config({ repos: [{ url: "a", dir: "z" }], hoist: ["codeowners"] });
  await box.update();
  expect(show(box.out, "main:CODEOWNERS")).toContain("/z/ @a");
  await box.verify();
});
