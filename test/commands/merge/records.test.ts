import { existsSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { git, lines } from "../../helpers/git.js";
import { Sandbox } from "../../helpers/sandbox.js";

let a, report, first, tip, tag;
const box = Sandbox.shared(async () => {
  a = box.repo("a", "A B").tag("v1", "A");
  report = await box.merge(["a"]);
  [first, tip, tag] = lines(box.out, "rev-parse", "main~", "main", "a/v1");
});
const readRecord = (file) => readFileSync(`${box.out}/.git/merge-repos/${file}`, "utf8");

test("the commit map pairs each commit with its image", () => {
  expect(readRecord("commit-map/a")).toBe(`old new\n${a.ids.A} ${first}\n${a.ids.B} ${tip}\n`);
});

test("the ref map has each ref's old object, new object and new name", () => {
  expect(readRecord("ref-map/a")).toBe(
    `old new ref\n${a.ids.B} ${tip} refs/heads/main\n${a.ids.v1} ${tag} refs/tags/a/v1\n`,
  );
});

test("the report describes the run", () => {
  expect(report).toMatchObject({
    ok: true,
    status: "merged",
    head: tip,
    commits: 2,
    branches: 1,
    tags: 1,
    warnings: [],
  });
});

test("the saved report is the returned one", () => {
  expect(JSON.parse(readRecord("report.json"))).toEqual(report);
});

test("the output has no remote", () => {
  expect(git(box.out, "remote")).toBe("");
});

test("the output borrows no objects", () => {
  expect(existsSync(`${box.out}/.git/objects/info/alternates`)).toBe(false);
});

test("nothing is left beside the output", () => {
  expect(box.list()).toEqual(["a", "config.json", "monorepo"]);
});
