import { expect, test } from "vitest";
import { planHistory } from "../../../src/stages/plan/plan-history.js";
import { importOrder } from "../../../src/stages/write/import-order.js";
import { graphOf, historyOf, nameOf } from "../../helpers/in-memory.js";

const plan = (histories, history = "interleave") => planHistory({ history, orderBy: "committer" }, histories);
const emptied = { ...historyOf("b", "x"), commits: new Map(), pruned: new Map([["x", undefined]]) };

test("a source whose filters leave nothing gets a warning", () => {
  expect(plan([historyOf("a", "A"), emptied]).warnings).toMatchObject([{ code: "empty", repo: "b" }]);
});

test("filters that leave nothing of any source are an error", () => {
  expect(() => plan([emptied])).toThrow(/leave no commit/);
});

test("a pruned tip gives way to the commit that stands in for it", () => {
  const history = { ...historyOf("a", "A"), tip: "B", pruned: new Map([["B", "A"]]) };
  expect(nameOf(plan([history]).head)).toBe("A");
});

const sharing = (name, notation, tip, dev) => historyOf(name, notation, { tip, refs: { dev }, shared: true });

test("a shared branch is a merge of the sources' branches", () => {
  const result = plan([sharing("a", "A@1 D@5", "A", "D"), sharing("b", "x@2 d@6", "x", "d")]);
  expect(graphOf({ commits: [result.sharedBranches.get("refs/heads/dev")] })).toBe("merge(a+b):D,d");
});

test("a shared branch that only one source has needs no merge", () => {
  expect(nameOf(plan([sharing("a", "A D", "A", "D")]).sharedBranches.get("refs/heads/dev"))).toBe("D");
});

test("a shared branch that has a source's mainline commits without their changes gets a warning", () => {
  const { warnings } = plan([sharing("a", "A@1 D@2 B@3:A", "B", "D"), sharing("b", "x@5 d@6", "x", "d")]);
  expect(warnings).toMatchObject([{ code: "shared-branch-behind", repo: "a" }]);
});

test.each(["interleave", "linear", "merge"])("%s: a very long mainline needs no recursion", (history) => {
  const ids = Array.from({ length: 100_000 }, (_, index) => `c${index}`);
  const { commits, head } = plan([historyOf("a", ids.join(" "))], history);
  // The first commit cites the last, which takes the order down the whole chain and back.
  const order = importOrder(commits, ({ index }) => (index === 0 ? [head] : []));
  expect(order.map(nameOf).join()).toBe(ids.join());
});
