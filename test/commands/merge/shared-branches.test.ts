import { beforeAll, describe, expect, test } from "vitest";
import { git, paths, refNames } from "../../helpers/git.js";
import { Sandbox, SHAPES, warnings } from "../../helpers/sandbox.js";

describe.each(SHAPES)("%s: shared branches", (history) => {
  const others = history === "interleave" || history === "linear" ? ["c/p"] : [];
  let report;
  const box = Sandbox.shared(async () => {
    box.repo("a", "A@1 D@5:A develop=D main=A");
    box.repo("b", "x@2 d@6:x r@7:x develop=d release/1=r main=x");
    box.repo("c", "p@0");
    report = await box.merge({ repos: ["a", "b", "c"], history, sharedBranches: ["develop", "release/*"] });
  });

  test("keep their names", () => {
    expect(refNames(box.out)).toEqual(["refs/heads/develop", "refs/heads/main", "refs/heads/release/1"]);
  });

  test("join the sources that have them", () => {
    expect(paths(box.out, "develop")).toEqual(["a/A", "a/D", "b/d", "b/x", ...others]);
  });

  test("may come from one source alone", () => {
    expect(paths(box.out, "release/1")).toContain("b/r");
  });

  test("get no warning", () => {
    expect(report.warnings).toEqual([]);
  });

  describe("after an update", () => {
    let before;
    beforeAll(async () => {
      before = git(box.out, "rev-parse", "develop");
      box.repos.a.graph("E:D develop=E main=A");
      await box.update();
    });

    test("have the new commit's file", () => {
      expect(paths(box.out, "develop")).toEqual(["a/A", "a/D", "a/E", "b/d", "b/x", ...others]);
    });

    test("stand on their earlier tip", () => {
      expect(git(box.out, "rev-parse", "develop^1")).toBe(before);
    });

    test("verify", () => box.verify());
  });
});

test("a shared branch that would undo mainline commits gets a warning", async () => {
  const box = new Sandbox();
  box.repo("a", "A@1 D@2:A B@3:A C@4 develop=D");
  box.repo("b", "x@5 d@6 develop=d main=x");
  const report = await box.merge({ repos: ["a", "b"], sharedBranches: ["develop"] });
  expect(warnings(report, "shared-branch-behind")).toEqual([
    expect.stringMatching(/"develop" .* would silently undo .* does not matter if .* \(2 commits\)$/),
  ]);
  expect(report.warnings).toContainEqual(expect.objectContaining({ code: "branch-undoes", paths: ["a/B", "a/C"] }));
});
