import { beforeAll, describe, expect, test } from "vitest";
import { commitFiles, git, show, timeline } from "../../helpers/git.js";
import { Sandbox } from "../../helpers/sandbox.js";

describe("hoisting CODEOWNERS and .git-blame-ignore-revs", () => {
  const box = Sandbox.shared(async () => {
    const a = box.repo("a").commit("A", { f: "x=1\n" }).commit("Format", { f: "x = 1\n" });
    a.commit("List", {
      ".git-blame-ignore-revs": `# style\n${a.ids.Format}\n${"1".repeat(40)}\n`,
      CODEOWNERS: "* @a\n",
    });
    await box.merge({ repos: ["a"], hoist: ["codeowners", "blameIgnoreRevs"] });
  });

  test("one commit at the tip adds both", () => {
    expect(timeline(box.out)).toBe("A Format List Combine .git-blame-ignore-revs and CODEOWNERS at the root");
  });

  test("git blame takes the hoisted list", () => {
    expect(git(box.out, "blame", "--ignore-revs-file=.git-blame-ignore-revs", "--porcelain", "a/f")).toContain(
      "summary A\n",
    );
  });

  describe("after the source changed its owners", () => {
    beforeAll(async () => {
      box.repos.a.commit("Owners", { CODEOWNERS: "* @b\n" });
      await box.update();
    });

    test("the root file follows", () => {
      expect(show(box.out, "main:CODEOWNERS")).toContain("/a/ @b");
    });

    describe("and again after people edited the root file", () => {
      let report;
      beforeAll(async () => {
        commitFiles(box.out, "Ours", { CODEOWNERS: "* @us\n" });
        box.repos.a.commit("Again", { CODEOWNERS: "* @c\n" });
        report = await box.update();
      });

      test("their edit stays", () => {
        expect(show(box.out, "main:CODEOWNERS")).toBe("* @us\n");
      });

      test("the update warns", () => {
        expect(report.warnings).toMatchObject([{ code: "hoist" }]);
      });

      test("the output verifies", () => box.verify());
    });
  });
});
