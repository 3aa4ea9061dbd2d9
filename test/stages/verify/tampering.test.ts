import { readdirSync, rmSync } from "node:fs";
import { expect, test } from "vitest";
import { git, gitBytes, write } from "../../helpers/git.js";
import { failure, Sandbox } from "../../helpers/sandbox.js";

let head;
const merged = Sandbox.shared(async (box) => {
  box.repo("a", "A@1 S@2 B@5:A M@7:B,S open=S").tag("v1", "B");
  box.repo("b", "x@3 y@6");
  ({ head } = await box.merge(["a", "b"]));
});

test.each([
  ["a moved tag", (out) => git(out, "tag", "-f", "a/v1", "main"), /"a\/v1" is at .*, and should be at/],
  ["a deleted tag", (out) => git(out, "tag", "-d", "a/v1"), /"a\/v1" is missing/],
  [
    "a dropped commit",
    (out) => git(out, "reset", "--hard", "main~"),
    /commit TIP, imported from .* is no longer on main/,
  ],
  [
    "a changed file",
    (out) => {
      write(out, { "a/B": "changed" });
      git(out, "commit", "-a", "--amend", "--no-edit");
    },
    /commit TIP.*differs in a\/B/,
  ],
  [
    "a wrong parent",
    (out) => git(out, "reset", "--hard", git(out, "commit-tree", "-p", "main~", "-m", "M", "main^{tree}")),
    /commit TIP.*different parents/,
  ],
  [
    "a changed map",
    (out) => write(out, { ".git/merge-repos/commit-map/a": `old new\n${"1".repeat(40)} ${"2".repeat(40)}\n` }),
    /commit map says/,
  ],
  [
    "borrowed objects",
    (out) => write(out, { ".git/objects/info/alternates": "../../../a/objects\n" }),
    /borrows objects/,
  ],
])("verify fails on %s", async (_, tamper, message) => {
  const box = merged.copy();
  tamper(box.out);
  const error = await failure(box.verify());
  expect(error.code).toBe("verify");
  expect(error.message.replace(head, "TIP")).toMatch(message);
});

test("verify fails on a lost blob", async () => {
  const box = merged.copy();
  const folder = `${box.out}/.git/objects/pack`;
  const kept = git(box.out, "rev-list", "--objects", "--all").replace(new RegExp(`${box.repos.a.blob("S")}.*\n?`), "");
  const old = readdirSync(folder);
  gitBytes(box.out, ["pack-objects", `${folder}/pack`], `${kept.trim()}\n`);
  for (const file of old) rmSync(`${folder}/${file}`);
  expect((await failure(box.verify())).message).toMatch(/git fsck: missing blob/);
});

test("verify fails on a source that has moved on", async () => {
  const box = merged.copy();
  box.repos.a.graph("N");
  expect((await failure(box.verify())).message).toMatch(/a: its "main" is at .*--update/);
});
