import { expect, test } from "vitest";
import { planHistory } from "../../../src/stages/plan/plan-history.js";
import { graphOf, historyOf, importedOutput, statusOf } from "../../helpers/in-memory.js";

const plan = (histories, ...rest) => planHistory({ history: "merge", orderBy: "committer" }, histories, ...rest);

test("the histories stay apart, and one merge joins their tips", () => {
  expect(graphOf(plan([historyOf("a", "A B"), historyOf("b", "x")]))).toBe("A: B:A x: merge(a+b):B,x");
});

test("a single source needs no merge", () => {
  expect(graphOf(plan([historyOf("a", "A B")]))).toBe("A: B:A");
});

test("in an update, new commits follow their old parents, and are merged into the output's tip", () => {
  expect(graphOf(plan([historyOf("a", "A B")], importedOutput(), statusOf()))).toBe("B:A' merge(a):H,B");
});
