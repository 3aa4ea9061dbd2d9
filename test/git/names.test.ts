import { spawnSync } from "node:child_process";
import { expect, test } from "vitest";
import { repairIdentity } from "../../src/git/repair-identity.js";
import { nestingOf } from "../../src/text/paths.js";
import { isValidRef } from "../../src/text/ref-name.js";

test.each([
  ["Bo <> 0 -0000", "Bo <> 0 -0000"],
  ["Bo<a@b> <c@d> 5 +0200", "Bo <a@b> 5 +0200"],
  ["<a@b> 5 +0200", " <a@b> 5 +0200"],
  ["Bo 5 +0200", "Bo <> 5 +0200"],
  ["B>o <a<@b>5 +0200", "Bo <a@b> 5 +0200"],
  ["Bo <a@b 5 +0200", "Bo <a@b> 5 +0200"],
  ["Bo <a@b>", "Bo <a@b> 0 +0000"],
  ["Bo <a@b> 005 +051800", "Bo <a@b> 5 +0518"],
  ["Bo <a@b> -5 --700", "Bo <a@b> 0 -0700"],
  ["Bo <a@b> 5 +02:00", "Bo <a@b> 5 +0200"],
  ["Bo <a@b> 99999999999999999999 +1", "Bo <a@b> 0 +0100"],
])("%j is repaired as %j", (line, expected) => {
  expect(repairIdentity(line)).toBe(expected);
});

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

test("ref names are judged as git judges them", () => {
  const names = [
    "a",
    "a/b",
    "ü",
    "-a",
    "@",
    "a@b",
    "a.b",
    "a..b",
    ".a",
    "a/.b",
    "a.",
    "a./b",
    "a/",
    "a//b",
    "a.lock",
    "a.lock/b",
    "a@{b",
    ..."~^:?*[\\ \t\x7f",
  ];
  const refs = names.map((name) => `refs/heads/${name}`);
  expect(refs.filter(isValidRef)).toEqual(
    refs.filter((ref) => spawnSync("git", ["check-ref-format", ref]).status === 0),
  );
});
