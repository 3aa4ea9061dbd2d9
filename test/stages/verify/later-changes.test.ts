import { describe, expect, test } from "vitest";
import { commitFiles, git } from "../../helpers/git.js";
import { Sandbox, shapes } from "../../helpers/sandbox.js";

function squash(out) {
  git(out, "checkout", "a/topic");
  git(out, "reset", "--soft", "HEAD~2");
  commitFiles(out, "Squashed", {});
}

describe.each(shapes("interleave").filter((shape) => shape !== "subtree"))("%s", (history) => {
  const merged = Sandbox.shared(async (box) => {
    const a = box.repo("a", "A@1 S@2 B@5:A topic=S main=B");
    box.repo("b", "x@3");
    await box.merge({ repos: ["a", "b"], history });
    a.graph("T:S U topic=U main=B");
    await box.update();
  });

  test.each([
    [
      "merged and deleted",
      (out) => (git(out, "merge", "a/topic"), git(out, "branch", "-d", "a/topic")),
      /deleted in the monorepo; its commits are on main/,
    ],
    [
      "deleted",
      (out) => git(out, "branch", "-D", "a/topic"),
      /deleted in the monorepo; some of its commits are now on no ref/,
    ],
    ["rebased", (out) => git(out, "rebase", "main", "a/topic"), /rebased or reset/],
    ["squashed", squash, /rebased or reset/],
  ])("a branch that people %s is listed, and is no fault", async (_, change, listed) => {
    const box = merged.copy();
    change(box.out);
    git(box.out, "reflog", "expire", "--expire=now", "--all");
    git(box.out, "gc", "--prune=now");
    expect((await box.verify()).notCompared).toContainEqual(expect.stringMatching(listed));
    const before = git(box.out, "for-each-ref", "refs/heads", "refs/tags");
    await box.update();
    expect(git(box.out, "for-each-ref", "refs/heads", "refs/tags")).toBe(before);
  });
});
