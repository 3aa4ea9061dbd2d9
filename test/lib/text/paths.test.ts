import { expect, test } from "vitest";
import { nestingOf } from "../../../src/lib/text/paths.js";

test("each folder is nested in the nearest one around it", () => {
  const dirs = ["a/b/c/d", "", "a/b", "ab", "a/bc", "a/b/c/d/e"];
  expect(Object.fromEntries(nestingOf(dirs.map((dir) => ({ dir }))))).toEqual({
    "": ["a/b", "ab", "a/bc"],
    "a/b": ["a/b/c/d"],
    "a/b/c/d": ["a/b/c/d/e"],
    "a/b/c/d/e": [],
    "a/bc": [],
    ab: [],
  });
});
