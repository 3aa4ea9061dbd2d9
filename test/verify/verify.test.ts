import { readdirSync, rmSync } from "node:fs";
import { expect, test } from "vitest";
import { git, gitBytes, write } from "../helpers/git.js";
import { failure, Sandbox } from "../helpers/sandbox.js";

async function merged(keys = {}) {
  const box = new Sandbox();
  const a = box.repo("a", "A@1 S@2 B@5:A M@7:B,S open=S").tag("v1", "B");
  box.repo("b", "x@3 y@6");
  box.config([{ url: "a", ...keys }, "b"]);
  return { box, a };
}

test.each([
  ["a moved tag", (out) => git(out, "tag", "-f", "a/v1", "main"), /"a\/v1" is at .*, and should be at/],
  ["a deleted branch", (out) => git(out, "branch", "-D", "a/open"), /"a\/open" is missing/],
  [
    "a dropped commit",
    (out) => git(out, "reset", "--hard", "main~"),
    /commit TIP, the image of .* is no longer on main/,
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
    /commit TIP.*other parents/,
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
  const { box } = await merged();
  const { head } = await box.merge();
  tamper(box.out);
  const error = await failure(box.verify());
  expect([error.code, error.message.replace(head, "TIP")]).toEqual(["verify", expect.stringMatching(message)]);
});

test("verify fails on a lost blob, and on a source that has moved on", async () => {
  const { box, a } = await merged();
  await box.merge();
  const folder = `${box.out}/.git/objects/pack`;
  const kept = git(box.out, "rev-list", "--objects", "--all").replace(new RegExp(`${a.blob("S")}.*\n?`), "");
  const old = readdirSync(folder);
  gitBytes(box.out, ["pack-objects", `${folder}/pack`], `${kept.trim()}\n`);
  for (const file of old) rmSync(`${folder}/${file}`);
  expect((await failure(box.verify())).message).toMatch(/git fsck: missing blob/);
  a.graph("N");
  expect((await failure(box.verify())).message).toMatch(/a: its "main" is at .*--update/);
});

// The stream to fast-import is edited on its way, so that the run itself builds a wrong result.
test.each([
  [
    "a changed folder",
    {},
    (a) => `s/${a.tree(a.files.B)}/${a.tree(a.files.S)}/`,
    /differs from the source's .* in "a\/S"/,
  ],
  [
    "a changed folder under filters",
    { exclude: ["M"] },
    (a) => `s/${a.tree(a.files.B)}/${a.tree(a.files.S)}/`,
    /differs from the source's .* in "a\/S"/,
  ],
  ["a change to another folder", {}, (a) => `/${a.tree(a.files.B)}/a D b`, /changes "b", which is outside its folder/],
  ["a lost merge parent", {}, () => "/^merge /d", /has the wrong parents/],
  ["a commit that is skipped", {}, () => "s/^from :2$/from :1/", /does not stand on the previous timeline commit/],
  ["a changed message", {}, () => "s/^B$/Z/", /has another message/],
  ["a changed author", {}, () => "s/^author Ada/author Eve/", /has another author/],
])("a run that makes %s publishes nothing", async (_, keys, edit, message) => {
  const { box, a } = await merged(keys);
  const env = box.wrapGit(
    `case "$*" in *staging*fast-import*) sed -u '${edit(a)}' | "${git(".", "--exec-path")}/git" "$@"; exit;; esac`,
  );
  expect(await box.cli(undefined, { env })).toMatchObject({ exitCode: 1, stderr: expect.stringMatching(message) });
  expect(box.list()).toEqual(["a", "b", "bin", "config.json"]);
});
