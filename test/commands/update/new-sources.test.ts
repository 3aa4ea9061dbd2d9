import { beforeAll, describe, expect, test } from "vitest";
import { commitFiles, git, paths, timeline } from "../../helpers/git.js";
import { failure, Sandbox, shapes, warnings } from "../../helpers/sandbox.js";

describe.each(shapes("interleave"))("%s: someone's own repository as the output", (history) => {
  let theirs, refusal;
  const box = Sandbox.shared(async () => {
    git(box.dir, "init", "-b", "main", box.out);
    theirs = commitFiles(box.out, "Theirs", { README: "r", "taken/f": "1" });
    for (const [name, graph] of Object.entries({ a: "A@1 B@3", b: "x@2", c: "p@0" })) box.repo(name, graph);
    box.config({ history, repos: ["a", { url: "b", dir: "taken" }] });
    refusal = await failure(box.update());
    box.config({ history, repos: ["a", "b"] });
    await box.update();
  });

  test("a folder that it already has is refused", () => {
    expect(refusal.message).toMatch(/^b: its folder "taken" is already taken/);
  });

  test("the sources join it by one merge", () => {
    expect(git(box.out, "rev-parse", "main^1")).toBe(theirs);
  });

  if (history === "interleave") {
    test("the sources are interleaved behind that merge", () => {
      expect(timeline(box.out, "main^2")).toBe("A x B");
    });
  }

  describe("after one source is added and another dropped", () => {
    let report;
    beforeAll(async () => {
      box.config({ history, repos: ["c", "a"] });
      report = await box.update();
    });

    test("the new one joins by a merge", () => {
      expect(timeline(box.out)).toBe("Theirs Merge a, b Merge c");
    });

    test("the dropped one keeps its folder", () => {
      expect(paths(box.out)).toEqual(["README", "a/A", "a/B", "b/x", "c/p", "taken/f"]);
    });

    test("the dropped one gets a warning", () => {
      expect(warnings(report, "dropped")).toHaveLength(1);
    });

    test("the output verifies", () => box.verify());
  });
});
