import { describe, expect, test } from "vitest";
import { installed, lines } from "../../helpers/git.js";
import { Sandbox } from "../../helpers/sandbox.js";
import { settle } from "./settle.js";

const MIB = 1024 * 1024;

describe.runIf(installed("git-lfs", "version"))("large files", () => {
  const big = (fill, mib = 11) => Buffer.alloc(mib * MIB, fill);

  test("each is listed once, and the lines keep all their versions in LFS", async () => {
    const box = new Sandbox();
    const a = box.repo("a").commit("A", { "data.bin": big(1), "old.zip": big(2, 12) });
    a.commit("B", { "data.bin": big(3), "old.zip": null });
    const [{ rows }] = await settle(box, { repos: ["a"] });
    expect(rows).toEqual([
      ["a", "old.zip", "12.0 MiB", "1 large version", "deleted"],
      ["a", "data.bin", "11.0 MiB", "2 large versions", ""],
    ]);
    expect(lines(box.out, "lfs", "ls-files", "--all", "--name-only").sort()).toEqual([
      "a/data.bin",
      "a/data.bin",
      "a/old.zip",
    ]);
  });

  test("above a limit of the config's own, only what GitHub refuses is raised", async () => {
    const box = new Sandbox();
    box.repo("a").commit("A", { huge: big(1, 101), large: big(2), ".env": "A=b" });
    const decisions = await settle(box, { repos: [{ url: "a", stripBlobsBiggerThan: "200M" }] });
    expect(decisions.map(({ settings }) => settings[0].value)).toEqual([[".env"], "100M"]);
    expect(lines(box.out, "lfs", "ls-files", "--name-only")).toEqual(["a/huge"]);
  });
});
