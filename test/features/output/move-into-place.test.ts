import { mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { allRefs, commitFiles, git, timeline, write } from "../../helpers/git.js";
import { failure, Sandbox } from "../../helpers/sandbox.js";

test("an output that is not empty is refused", async () => {
  const box = new Sandbox();
  box.repo("a", "A");
  box.write({ "taken/file": "mine" });
  expect(await failure(box.merge({ repos: ["a"], output: "taken" }))).toMatchObject({
    code: "output",
    message: expect.stringContaining("not empty"),
  });
});

test("an empty folder is used", async () => {
  const box = new Sandbox();
  box.repo("a", "A");
  mkdirSync(box.out);
  await box.merge(["a"]);
  expect(readFileSync(`${box.out}/a/A`, "utf8")).toBe("A");
});

test("the work tree has the bytes of a clone, in the encoding that the attributes ask for", async () => {
  const box = new Sandbox();
  const files = Object.fromEntries(Array.from({ length: 120 }, (_, index) => [`${index}.rc`, "あa\n"]));
  box.repo("a").commit("A", { ".gitattributes": "*.rc text working-tree-encoding=UTF-16LE-BOM eol=crlf", ...files });
  await box.merge(["a"]);
  expect(readFileSync(`${box.out}/a/7.rc`, "hex")).toBe("fffe423061000d000a00");
});

describe("--force", () => {
  const merged = Sandbox.shared(async (box) => {
    box.repo("a", "A").commit("B", { B: "B", vendor: ["160000", "1".repeat(40)], link: ["120000", "B"] });
    box.repos.a.graph("B2 tags/v1=B2");
    await box.merge([{ url: "a", exclude: ["A"] }]);
  });

  test.each([
    ["a commit", ({ out }) => commitFiles(out, "Mine", { f: "1" }), /commits or tags that merge-repos did not make/],
    ["a stash", ({ out }) => (write(out, { "a/B": "x" }), git(out, "stash")), /commits or tags/],
    [
      "a commit that an update took in",
      (box) => (commitFiles(box.out, "Mine", { f: "1" }), box.repos.a.graph("C"), box.update()),
      /commits that were made in the monorepo/,
    ],
    ["a tag", ({ out }) => git(out, "tag", "mine"), /refs that someone made or moved/],
    ["a ref of another kind", ({ out }) => git(out, "update-ref", "refs/keep/x", "main"), /refs\/keep\/x/],
    ["a moved tag", ({ out }) => git(out, "tag", "-f", "a/v1", "main~"), /made or moved \(refs\/tags\/a\/v1\)/],
    ["an edit", ({ out }) => write(out, { "a/B": "x" }), /uncommitted files \(a\/B\)/],
    [
      "an ignored file",
      ({ out }) => write(out, { ".env": "x", ".git/info/exclude": ".env" }),
      /uncommitted files \(.env\)/,
    ],
    [
      "a file in a submodule's folder",
      ({ out }) => write(out, { "a/vendor/x": "x" }),
      /uncommitted files \(a\/vendor\/x\)/,
    ],
    ...["--skip-worktree", "--assume-unchanged"].map((flag) => [
      `an edit under ${flag}`,
      ({ out }) => (git(out, "update-index", flag, "a/B"), write(out, { "a/B": "x" })),
      /uncommitted files \(a\/B\)/,
    ]),
    [
      "a commit that only a reflog has",
      ({ out }) => (commitFiles(out, "Mine", { f: "1" }), git(out, "reset", "--hard", "HEAD~")),
      /its reflog has commits/,
    ],
    ...["hooks/pre-commit", "info/exclude", "notes.txt", "TODO"].map((path) => [
      `.git/${path}`,
      ({ out }) => write(out, { [`.git/${path}`]: "mine" }),
      new RegExp(`someone added \\(.git/${path}\\)`),
    ]),
    [
      "a line added to a hook of git-lfs",
      ({ out }) => write(out, { ".git/hooks/pre-push": '#!/bin/sh\nmake test\ngit lfs pre-push "$@"\n' }),
      /someone added/,
    ],
    ["a source", (box) => box.config(["monorepo"]), /it holds the source/],
    [
      "the config",
      (box) => (write(box.out, { "c.json": '{"repos":["../a"],"output":"."}' }), (box.file = `${box.out}/c.json`)),
      /it holds the config/,
    ],
    ["no state", ({ out }) => git(out, "update-ref", "-d", "refs/merge-repos/state"), /did not make it/],
  ])("does not replace a folder with %s", async (_, spoil, message) => {
    const box = merged.copy();
    await spoil(box);
    const before = allRefs(box.out);
    expect((await failure(box.merge(undefined, { force: true }))).message).toMatch(message);
    expect(allRefs(box.out)).toBe(before);
  });

  test("replaces a result that people only looked at, and keeps their settings", async () => {
    const box = merged.copy();
    git(box.out, "update-index", "--skip-worktree", "a/B", "a/link");
    git(box.out, "checkout", "--detach");
    git(box.out, "gc");
    git(box.out, "config", "--add", "remote.forge.push", "one");
    git(box.out, "config", "--add", "remote.forge.push", "-two");
    await box.merge(undefined, { force: true });
    expect(git(box.out, "config", "--get-all", "remote.forge.push")).toBe("one\n-two");
  });

  test("replaces an earlier result, through a link too", async () => {
    const box = merged.copy();
    symlinkSync(box.out, box.path("link"));
    box.repos.a.graph("C");
    await box.merge(undefined, { force: true, output: box.path("link") });
    expect(timeline(box.out)).toBe("B B2 C");
    expect(box.list()).toEqual(["a", "config.json", "link", "monorepo"]);
  });
});
