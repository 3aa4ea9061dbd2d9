import { expect, test } from "vitest";
import { subjects } from "../../helpers/git.js";
import { Sandbox } from "../../helpers/sandbox.js";

const merge = (a) => a.commit("M", {}, { parents: ["C", "po"] }).graph("D");

test.each([
  ["a merge of a pruned branch that forked from an older commit", "A B C", (a) => merge(a.graph("po:A")), "A B C D"],
  ["a commit on top of a pruned tip", "A po", (a) => a.graph("po2 B"), "A B"],
  ["a merge of a branch that an earlier run pruned", "A po B:A C topic=po", merge, "A B C D"],
])("an update prunes as a first run would: %s", async (_, before, after, expected) => {
  const box = new Sandbox();
  const a = box.repo("a", before);
  await box.merge([{ url: "a", exclude: ["glob:po*"] }]);
  after(a);
  await box.update();
  expect(subjects(box.out, "main")).toBe(expected);
  await box.verify();
});

test("an update reads only the new commits of a filtered source", async () => {
  const box = new Sandbox();
  const a = box.repo("a", "A po B C");
  await box.merge([{ url: "a", exclude: ["po"] }]);
  a.graph("D E");
  const counts = [];
  await box.update({ onProgress: ({ step, total }) => step === "commits" && counts.push(total) });
  expect(Math.max(...counts)).toBe(2);
});
