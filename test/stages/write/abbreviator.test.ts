import { expect, test } from "vitest";
import { Abbreviator, packPrefixes } from "../../../src/stages/write/abbreviator.js";

test.each([
  ["grows past another commit's start", "aaaaaaa1", "aaaaaaa1"],
  ["grows past a tree's or blob's start", "bbbbbbbb2", "bbbbbbbb2"],
  ["keeps its length if that is unambiguous", "c", "c000000"],
])("an abbreviation %s", (_, commit, expected) => {
  const id = (start) => start.padEnd(40, "0");
  const abbreviator = new Abbreviator([packPrefixes([id("bbbbbbbb1")])]);
  for (const start of ["aaaaaaa1", "aaaaaaa2", "bbbbbbbb2", "c"]) abbreviator.commits.add(id(start));
  expect(abbreviator.abbreviate(id(commit), 7)).toBe(expected);
});
