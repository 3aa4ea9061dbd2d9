import { describe, expect, test } from "vitest";
import { git, lines, show, subjects, timeline } from "../../helpers/git.js";
import { expectRules } from "../../helpers/rules.js";
import { Sandbox } from "../../helpers/sandbox.js";

test.each([
  ["by date", "A@1 B@3 C@5", "x@2 y@4", "A x B y C"],
  ["ties by the order of repos", "A@1 B@2", "x@1 y@2", "A x B y"],
  ["a clock in 2099", "A@1 B@690000 C@5 D@7", "x@2 y@6", "A B x C y D"],
  ["a clock in 1970", "A@3 B@-444000 C@7", "x@1 y@5", "x A B y C"],
  ["merges", "A@1 S@2 B@4:A M@6:B,S", "x@3 y@5", "A x B y M"],
])("the timeline: %s", async (_, a, b, expected) => {
  const box = new Sandbox();
  box.repo("a", a);
  box.repo("b", b);
  await box.merge(["a", "b"]);
  expect(timeline(box.out)).toBe(expected);
  expectRules(box, ["a", "b"]);
});

describe("an open branch that merged its mainline back", () => {
  let a;
  const box = Sandbox.shared(async () => {
    a = box.repo("a").commit("A", { f: "1\n" }, { hour: 1 }).commit("B", { f: "1\n2\n" }, { hour: 5 });
    a.graph("S@2:A T@6:S,B open=T main=B").commit("U", { f: "1\n2\n3\n" }, { ref: "open", parents: ["T"] });
    box.repo("b").commit("x", { g: "old" }, { hour: 0 }).commit("y", { g: "new" }, { hour: 3 });
    await box.merge(["a", "b"]);
  });

  test("has the log that it had in the source", () => {
    expect(subjects(box.out, "a/open", "--", "a")).toBe(subjects(a.path, "open", "--", "."));
  });

  test("has the blame that it had in the source", () => {
    const blame = (dir, ...args) =>
      lines(dir, "blame", "--line-porcelain", ...args).filter((line) => line.startsWith("summary"));
    expect(blame(box.out, "a/open", "--", "a/f")).toEqual(blame(a.path, "open", "--", "f"));
  });

  test("merges without undoing another folder's work", () => {
    const { out } = box.copy();
    git(out, "merge", "--no-ff", "a/open");
    expect(show(out, "main:b/g")).toBe("new");
    expect(show(out, "main:a/f")).toBe("1\n2\n3\n");
  });
});

describe("sources that share history", () => {
  let both;
  const box = Sandbox.shared(async () => {
    both = box.repo("both").commit("A", { "x/f": "1", "y/g": "1" }).commit("B", { "y/g": "2" });
    const part = (name) => ({ url: "both", name, subdirectory: name });
    await box.merge([part("x"), part("y"), "both"]);
  });

  test("the timeline has a commit once for each source that keeps it", () => {
    expect(timeline(box.out)).toBe("A A A B B");
  });

  test("each source maps a commit to its own image", () => {
    expect(new Set(["x", "y", "both"].map((name) => box.commitMap(name)[both.ids.A])).size).toBe(3);
  });

  test("a commit is pruned in the source that it does not touch", () => {
    expect(box.commitMap("x")[both.ids.B]).toBe("0".repeat(40));
  });

  test("the output verifies", () => box.verify());
});
