import { expect, test } from "vitest";
import { planHistory } from "../../../src/stages/plan/plan-history.js";
import { graphOf, historyOf, importedOutput, nameOf, statusOf } from "../../helpers/in-memory.js";

const plan = (histories, ...rest) => planHistory({ history: "linear", orderBy: "committer" }, histories, ...rest);

test.each([
  ["a merge that could have been a fast-forward", "A S:A T:S M:A,T", "A S T M"],
  ["a true merge", "A S:A B:A M:B,S", "A B M"],
  ["a side that merged the mainline back in", "A S:A B:A T:S,B M:B,T", "A B T M"],
  ["a fast-forward inside a fast-forward", "A S:A U:S T:S,U M:A,T", "A S U T M"],
  ["a second root", "A R: M:A,R", "A M"],
])("the line through %s", (_, notation, expected) => {
  expect(
    plan([historyOf("a", notation)])
      .timeline.map(nameOf)
      .join(" "),
  ).toBe(expected);
});

test("the side of a true merge is folded into that merge", () => {
  const { folded } = plan([historyOf("a", "A S:A B:A M:B,S")]).sources.get("a");
  expect([...folded].map(([id, image]) => `${id} in ${nameOf(image)}`)).toEqual(["S in M"]);
});

test("a side commit that a ref needs keeps an image, and the merge does not get it as a parent", () => {
  expect(graphOf(plan([historyOf("a", "A S:A B:A M:B,S", { refs: { side: "S" } })]))).toBe("A: B:A M:B S:A");
});

test("in an update, a fast-forward to an imported branch puts its commits on the line", () => {
  expect(graphOf(plan([historyOf("a", "A S B")], importedOutput(), statusOf()))).toBe("S:H B:S");
});
