import { beforeAll, describe, expect, test } from "vitest";
import { allRefs, commitFiles, git, lines, paths, refNames, show } from "../../helpers/git.js";
import { Sandbox, shapes } from "../../helpers/sandbox.js";
import { firstRun, TEXT } from "./first-run.js";

describe.each(shapes("merge"))("%s: a conflict", (history) => {
  let before, result;
  const box = Sandbox.shared(async () => {
    const { a, b } = await firstRun(box, { history });
    commitFiles(box.out, "Ours", { "a/f": TEXT.replace("4", "ours") });
    a.commit("B", { f: TEXT.replace("4", "theirs") });
    b.graph("y");
    before = allRefs(box.out);
    result = await box.cli(["config.json", "--update", "--json"]);
  });

  test("exits with 3", () => {
    expect(result.exitCode).toBe(3);
  });

  test("names the repo, the branch and the files", () => {
    expect(JSON.parse(result.stdout).error.conflicts).toEqual([{ repo: "a", branch: "merge-repos/a", files: ["a/f"] }]);
  });

  test("says what to run", () => {
    expect(result.stderr).toContain("git merge merge-repos/a");
  });

  test("moves no ref but its own branch and the state", () => {
    const others = (refs) => refs.split("\n").filter((row) => !row.includes("merge-repos/"));
    expect(others(allRefs(box.out))).toEqual(others(before));
  });

  describe("once people have merged its branch, the next update", () => {
    beforeAll(async () => {
      expect(() => git(box.out, "merge", "merge-repos/a")).toThrow();
      commitFiles(box.out, "Resolved", { "a/f": TEXT.replace("4", "both") });
      box.repos.a.graph("C");
      await box.update();
    });

    test("keeps their resolution", () => {
      expect(show(box.out, "main:a/f")).toBe(TEXT.replace("4", "both"));
    });

    test("brings what waited and what is new", () => {
      expect(paths(box.out)).toEqual(["a/C", "a/f", "b/x", "b/y"]);
    });

    test("does not import the conflicting commit again", () => {
      expect(lines(box.out, "log", "--format=%s", "main").filter((subject) => subject === "B")).toHaveLength(1);
    });

    test("deletes the branch", () => {
      expect(refNames(box.out)).toEqual(["refs/heads/main"]);
    });

    test("verifies", () => box.verify());
  });
});

describe("an update after both sides changed the generated root files", () => {
  const box = Sandbox.shared(async () => {
    const a = box
      .repo("a")
      .commit("A", { ".gitmodules": '[submodule "s"]\npath=s\nurl=https://old/s\n', CODEOWNERS: "* @a\n" });
    const root = box.repo("root").commit("R", { CODEOWNERS: "* @old\n" });
    await box.merge({ repos: ["a", { url: "root", dir: "." }], hoist: ["codeowners"] });
    commitFiles(box.out, "Ours", { ".gitmodules": show(box.out, "main:.gitmodules").replace("old", "new") });
    a.graph("B");
    root.commit("S", { CODEOWNERS: "* @new\n" });
    await box.update();
  });

  test("keeps people's edit of .gitmodules", () => {
    expect(show(box.out, "main:.gitmodules")).toContain("https://new/s");
  });

  test("takes the root source's change of a hoisted file without a conflict", () => {
    expect(show(box.out, "main:CODEOWNERS")).toMatch(/\* @new\n.*\/a\/ @a/s);
  });
});
