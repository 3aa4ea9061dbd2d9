import { expect, test } from "vitest";
import { importOrder } from "../../src/stages/write/import-order.js";
import { linearMainline } from "../../src/timeline/mainline.js";
import { planHistory } from "../../src/timeline/side-commits.js";
import { trustedDates } from "../../src/timeline/trusted-dates.js";

test.each([
  [
    [1, 2, 2, 3],
    [1, 2, 2, 3],
  ],
  [
    [10, 999, 12, 14],
    [10, 10, 12, 14],
  ],
  [
    [10, 0, 12],
    [10, 10, 12],
  ],
  [
    [999, 10, 12],
    [10, 10, 12],
  ],
  [
    [10, 0],
    [10, 10],
  ],
  [
    [999, 10],
    [10, 10],
  ],
  [[], []],
])("the trusted dates of %j", (dates, expected) => {
  expect(trustedDates(dates, 11)).toEqual(expected);
});

test.each([
  ["a merge that could have been a fast-forward", "A S:A T:S M:A,T", "A S T M"],
  ["a true merge", "A S:A B:A M:B,S", "A B M"],
  ["a side that merged the mainline back in", "A S:A B:A T:S,B M:B,T", "A B T M"],
  ["a fast-forward inside a fast-forward", "A S:A U:S T:S,U M:A,T", "A S U T M"],
  ["a second root", "A R M:A,R", "A M"],
])("the line through %s", (_, notation, expected) => {
  const graph = new Map(
    notation.split(" ").map((word) => [word[0], { parents: word.slice(2).split(",").filter(Boolean) }]),
  );
  expect(linearMainline(graph, "M", undefined).join(" ")).toBe(expected);
});

test.each(["interleave", "linear", "merge"])("%s: a very long mainline needs no recursion", (history) => {
  const commits = new Map();
  for (let index = 0; index < 100_000; index++) {
    commits.set(`${index}`, {
      id: `${index}`,
      parents: index ? [`${index - 1}`] : [],
      committer: `A <a> ${index} +0000`,
    });
  }
  const plan = planHistory([{ name: "a", dir: "a", commits, tip: "99999", refTips: [] }], {
    history,
    orderBy: "committer",
    timeline: [],
  });
  // The first commit cites the last, which takes the order down the whole chain and back.
  const order = importOrder(plan.commits, ({ index }) => (index === 0 ? [plan.head] : []));
  expect(order.length).toBe(100_000);
  expect(order.every(({ commit }, index) => commit.id === `${index}`)).toBe(true);
});
