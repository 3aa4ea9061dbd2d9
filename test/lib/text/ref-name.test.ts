import { spawnSync } from "node:child_process";
import { expect, test } from "vitest";
import { isValidRef } from "../../../src/lib/text/ref-name.js";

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
