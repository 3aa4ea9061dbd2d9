import { expect, test } from "vitest";
import { findEmptyCommits, prune } from "../../../src/stages/filter/prune.js";
import { commitsOf } from "../../helpers/in-memory.js";

/** `trees` are the trees after filtering. A commit that it does not name has a tree of its own name. */
function pruneGraph(notation, trees, options = {}) {
  const defaults = { pruneEmpty: "auto", pruneDegenerate: "auto", noFastForward: false, emptyTree: "" };
  const facts = { beganEmpty: new Set(), dropped: new Set(), isPublished: () => false };
  return prune(commitsOf(notation, trees), { ...defaults, ...facts, ...options });
}

test.each([
  ["a commit that the filters emptied goes", "A B C", { B: "A" }, {}, "A: C:A"],
  ["an emptied root goes", "A B", { A: "" }, {}, "B:"],
  ["pruneEmpty never keeps it", "A B", { B: "A" }, { pruneEmpty: "never" }, "A: B:A"],
  ["a commit that began empty stays", "A B", { B: "A" }, { beganEmpty: new Set("B") }, "A: B:A"],
  ["one that began empty goes with its parent", "A B C", { B: "A", C: "A" }, { beganEmpty: new Set("C") }, "A:"],
  [
    "pruneEmpty always drops one that began empty",
    "A B",
    { B: "A" },
    { beganEmpty: new Set("B"), pruneEmpty: "always" },
    "A:",
  ],
  ["a merge whose side was emptied goes", "A S B:A M:B,S", { S: "A", M: "B" }, {}, "A: B:A"],
  ["such a merge stays a merge if it changes something", "A S B:A M:B,S", { S: "A" }, {}, "A: B:A M:B,A"],
  ["pruneDegenerate never keeps it", "A S B:A M:B,S", { S: "A", M: "B" }, { pruneDegenerate: "never" }, "A: B:A M:B,A"],
  ["a merge made with --no-ff stays", "A S M:A,S", { M: "S" }, {}, "A: S:A M:A,S"],
  ["pruneDegenerate always drops a --no-ff merge", "A S M:A,S", { M: "S" }, { pruneDegenerate: "always" }, "A: S:A"],
  ["a merge that became a fast-forward goes", "A S B:A M:B,S", { B: "A", M: "S" }, {}, "A: S:A"],
  ["noFastForward keeps it", "A S B:A M:B,S", { B: "A", M: "S" }, { noFastForward: true }, "A: S:A M:A,S"],
  ["a commit that a hook drops goes", "A B C", {}, { dropped: new Set("B") }, "A: C:A"],
  ["a commit that an earlier run published stays", "A B", { B: "A" }, { isPublished: () => true }, "A: B:A"],
])("%s", (_, notation, trees, options, expected) => {
  const { commits } = pruneGraph(notation, trees, options);
  expect([...commits.values()].map(({ id, parents }) => `${id}:${parents}`).join(" ")).toBe(expected);
});

test("a pruned commit's stand-in is its nearest kept ancestor, if it has one", () => {
  expect(Object.fromEntries(pruneGraph("R A B C", { R: "", B: "A", C: "A" }).pruned)).toStrictEqual({
    R: undefined,
    B: "A",
    C: "A",
  });
});

test("a commit is empty if it has its first parent's tree, or as a root, no files", () => {
  expect([...findEmptyCommits(commitsOf("R A B C", { R: "", B: "A" }), "")]).toEqual(["R", "B"]);
});
