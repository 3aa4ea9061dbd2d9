import { describe, expect, test } from "vitest";
import { fsck, git, lines } from "../../helpers/git.js";
import { ODD_HISTORIES } from "../../helpers/odd-histories.js";
import { Sandbox } from "../../helpers/sandbox.js";

describe.each(Object.keys(ODD_HISTORIES))("%s", (name) => {
  const box = Sandbox.shared(async () => {
    ODD_HISTORIES[name](box.repo("a"));
    box.repo("b", "x@0 y@3");
    await box.merge([{ url: "a", exclude: ["nothing"] }, "b"], { output: box.path("filtered") });
    await box.merge(["a", "b"]);
  });

  test("a filter that matches nothing changes no hash", () => {
    const refs = (dir) => git(dir, "for-each-ref", "refs/heads", "refs/tags");
    expect(refs(box.path("filtered"))).toBe(refs(box.out));
  });

  test("each image's folder has its commit's files", () => {
    const listing = (dir, ...args) => [...new Set(lines(dir, "ls-tree", "-r", "-z", ...args))].sort();
    for (const [old, image] of Object.entries(box.commitMap("a")))
      expect(listing(box.out, image, "a").map((row) => row.replace("\ta/", "\t"))).toEqual(listing(box.path("a"), old));
  });

  test.each(["monorepo", "filtered"])("git finds no fault in the output %j", (output) => {
    expect(fsck(box.path(output))).toBe("");
  });

  test("a server that checks objects takes the output", () => {
    expect(() => git(box.out, "push", "--mirror", box.server())).not.toThrow();
  });

  test("the output verifies", () => box.verify());
});
