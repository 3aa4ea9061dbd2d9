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

describe("--force", () => {
  const merged = Sandbox.shared(async (box) => {
    box.repo("a", "A B");
    await box.merge([{ url: "a", exclude: ["A"] }]);
  });

  test.each([
    ["a commit", ({ out }) => commitFiles(out, "Mine", { f: "1" }), /commits or tags that merge-repos did not make/],
    ["a stash", ({ out }) => (write(out, { "a/B": "x" }), git(out, "stash")), /commits or tags/],
    [
      "a commit that an update took in",
      (box) => (commitFiles(box.out, "Mine", { f: "1" }), box.repos.a.graph("C"), box.update()),
      /commits that people made/,
    ],
    ["a tag", ({ out }) => git(out, "tag", "mine"), /refs that merge-repos did not make/],
    ["an edit", ({ out }) => write(out, { "a/B": "x" }), /uncommitted files \(a\/B\)/],
    [
      "an ignored file",
      ({ out }) => write(out, { ".env": "x", ".git/info/exclude": ".env" }),
      /uncommitted files \(.env\)/,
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

  test("replaces an earlier result, through a link too", async () => {
    const box = merged.copy();
    symlinkSync(box.out, box.path("link"));
    box.repos.a.graph("C");
    await box.merge(undefined, { force: true, output: box.path("link") });
    expect(timeline(box.out)).toBe("B C");
    expect(box.list()).toEqual(["a", "config.json", "link", "monorepo"]);
  });
});
