import { expect, test } from "vitest";
import { planHistory } from "../../../src/stages/plan/plan-history.js";
import { graphOf, historyOf, importedOutput, nameOf, statusOf } from "../../helpers/in-memory.js";

const plan = (histories, ...rest) => planHistory({ history: "interleave", orderBy: "committer" }, histories, ...rest);

test.each([
  ["mainlines are ordered by date", "A@1 B@3", "x@2 y@4", "A: x:A B:x y:B"],
  ["ties go by the order of the sources", "A@1 B@2", "x@1 y@2", "A: x:A B:x y:B"],
  ["a commit with a wrong clock stays beside its neighbour", "A@1 B@9000 C@5 D@7", "x@2", "A: B:A x:B C:x D:C"],
  ["a merge keeps its side as its second parent", "A@1 S@2 B@4:A M@6:B,S", "x@5", "A: B:A x:B M:x,S S:A"],
])("%s", (_, a, b, expected) => {
  expect(graphOf(plan([historyOf("a", a), historyOf("b", b)]))).toBe(expected);
});

test("a branch that merged its mainline back in takes the other folders from that mainline commit", () => {
  const a = historyOf("a", "A@1 S@2 B@4:A T@5:S,B", { tip: "B", refs: { open: "T" } });
  const { images } = plan([a, historyOf("b", "x@3")]).sources.get("a");
  expect(nameOf(images.get("S").base)).toBe("A");
  expect(nameOf(images.get("T").base)).toBe("B");
});

test("a commit that no ref reaches gets no image", () => {
  expect(graphOf(plan([historyOf("a", "A S:A B:A")]))).toBe("A: B:A");
});

test.each([
  ["new commits go on top of the output's tip", "A B", {}, "B:H"],
  ["a fast-forward to an imported branch merges that branch's image", "A S B", {}, "merge(a):H,S' B:merge(a)"],
  ["a commit whose image is gone is imported again", "A S B", { lost: ["S'"] }, "S:H B:S"],
  ["the commits of a folder that people changed go on a side line", "A B", { diverged: true }, "B:A'"],
])("in an update, %s", (_, notation, status, expected) => {
  expect(graphOf(plan([historyOf("a", notation)], importedOutput(), statusOf(status)))).toBe(expected);
});

test("in an update, new sources get a line of their own, which one merge brings in", () => {
  const histories = [historyOf("a", "A"), historyOf("b", "x@1 y@3"), historyOf("c", "p@2")];
  expect(graphOf(plan(histories, importedOutput(), statusOf()))).toBe("x: p:x y:p merge(b+c):H,y");
});
