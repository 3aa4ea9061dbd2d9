import { expect, test } from "vitest";
import { lines } from "../../helpers/git.js";
import { Sandbox } from "../../helpers/sandbox.js";

test("replaceText tells a large text file from a large binary one", async () => {
  const box = new Sandbox();
  const filler = "x".repeat(9 * 1024 * 1024);
  const a = box.repo("a").commit("A", { binary: `\0${filler}old`, text: `${filler}old` });
  await box.merge([{ url: "a", replaceText: ["old==>new"] }]);
  expect(lines(box.out, "rev-parse", "main:a/binary", "main:a/text")).toEqual([
    a.blob(`\0${filler}old`),
    a.blob(`${filler}new`),
  ]);
});
