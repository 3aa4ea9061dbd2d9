import { rmSync } from "node:fs";
import { expect, test } from "vitest";
import { git, paths } from "../../helpers/git.js";
import { failure, Sandbox } from "../../helpers/sandbox.js";

test.each([
  ["mixed formats", (box) => box.repo("a", "A", "sha256"), /SHA-1 \(ok\) and SHA-256 \(a\)/],
  [
    "a shallow clone",
    (box) => git(box.dir, "clone", "--depth=1", `file://${box.path("ok")}`, "a"),
    /^a: .*shallow.*--unshallow/,
  ],
  [
    "a partial clone",
    (box) =>
      git(
        box.dir,
        "clone",
        "--bare",
        "--filter=blob:none",
        "-u",
        "git -c uploadpack.allowFilter=true upload-pack",
        `file://${box.path("ok")}`,
        "a",
      ),
    /^a: .*missing.*without --filter/s,
  ],
  ["a missing blob", (box, a = box.repo("a", "A B")) => rmSync(a.objectPath(a.blob("A"))), /^a: .*missing.*git fsck/s],
  [
    "a missing tree",
    (box, a = box.repo("a", "A B")) => rmSync(a.objectPath(a.tree({ A: "A" }))),
    /^a: .*missing.*git fsck/s,
  ],
  ["a missing commit", (box, a = box.repo("a", "A B")) => rmSync(a.objectPath(a.ids.A)), /^a: .*missing.*git fsck/s],
  ["a broken ref", (box) => box.repo("a", "A").ref("bad", "nonsense"), /^a: .*refs\/heads\/bad/s],
  ["no such path", () => {}, /^a: .*does not exist/],
  ["a plain folder", (box) => box.write({ "a/file": "" }), /^a: .*not a git repository/],
  ["a cut stream", (box) => box.write({ a: "feature done\nblob\ndata 1\nx\n" }), /^a: .*fast-import stream/],
])("a source is refused, and nothing is left: %s", async (_, make, message) => {
  const box = new Sandbox();
  box.repo("ok", "x y");
  make(box);
  const before = [...box.list(), "config.json"].sort();
  expect((await failure(box.merge({ repos: ["ok", "a"], output: "deep/er/out" }))).message).toMatch(message);
  expect(box.list()).toEqual(before);
});

test.each([{}, { rename: { f: "g" } }, { stripBlobsBiggerThan: "1M", replaceText: ["hunter2==>b"] }])(
  "missing blobs are all named, and can be left out, beside the rules %j",
  async (rules) => {
    const box = new Sandbox();
    const a = box
      .repo("a")
      .commit("A", { "data/dump": "lost", f: "f" })
      .commit("A2", { "data/dump": "lost too" })
      .commit("B", { "data/dump": "kept" });
    for (const content of ["lost", "lost too"]) rmSync(a.objectPath(a.blob(content)));
    const { message } = await failure(box.merge([{ url: "a", ...rules }]));
    expect(message).toContain('"data/dump"');
    for (const more of [JSON.parse(`{${/"stripBlobIds": \[.*\]/.exec(message)[0]}}`), { exclude: ["data"] }]) {
      await box.merge([{ url: "a", ...rules, ...more }], { force: true });
      expect(paths(box.out).includes("a/data/dump")).toBe(!more.exclude);
      await box.verify();
    }
  },
);

test("a branch that does not exist is refused, with those that do", async () => {
  const box = new Sandbox();
  box.repo("a", "A dev=A");
  expect((await failure(box.merge([{ url: "a", branch: "master" }]))).message).toBe(
    'a: it has no branch "master". Set "branch" to one of: dev, main.',
  );
});

test("a URL that starts with a dash is no option", async () => {
  const box = new Sandbox();
  const { exitCode } = await box.cli([box.config([{ url: "--upload-pack=touch ran;:x", name: "a" }])]);
  expect(exitCode).toBe(1);
  expect(box.list()).toEqual(["config.json"]);
});

test("a server that lacks an object is not blamed on the network", async () => {
  const box = new Sandbox();
  const a = box.repo("a").commit("A", { f: "lost" });
  rmSync(a.objectPath(a.blob("lost")));
  expect((await failure(box.merge([`file://${a.path}`]))).message).toContain("name that path in the config");
});
