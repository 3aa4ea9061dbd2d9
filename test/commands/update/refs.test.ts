import { readdirSync } from "node:fs";
import { beforeAll, describe, expect, test } from "vitest";
import { commitFiles, git, paths, refNames, subjects } from "../../helpers/git.js";
import { Sandbox, warnings } from "../../helpers/sandbox.js";
import { firstRun } from "./first-run.js";

describe("after a source force-pushed branches, moved a tag and deleted a branch", () => {
  let report;
  const box = Sandbox.shared(async () => {
    const { a } = await firstRun(box);
    a.graph("S:A free=S held=S gone=S tags/v1=A main=A");
    await box.update();
    git(box.out, "checkout", "a/held");
    commitFiles(box.out, "Ours", { ours: "1" });
    git(box.out, "checkout", "a/free");
    a.graph("T:A free=T held=T tags/v1=T main=A").ref("gone", null);
    report = await box.update();
  });

  test.each([
    ["a force-pushed branch follows", "a/free", "A T"],
    ["a branch that people committed to stays", "a/held", "A S Ours"],
    ["its source's commits go beside it", "merge-repos-upstream/a/held", "A T"],
    ["the deleted branch stays", "a/gone", "A S"],
    ["the moved tag stays", "a/v1", "A"],
  ])("%s", (_, ref, expected) => {
    expect(subjects(box.out, ref)).toBe(expected);
  });

  test("each ref that stays gets a warning", () => {
    expect(report.warnings.map(({ code }) => code)).toEqual(["tag-moved", "ref-gone", "branch-held"]);
  });

  test("the work tree follows the branch that is checked out", () => {
    expect(readdirSync(`${box.out}/a`)).toEqual(["T", "f"]);
  });

  test("the output verifies", () => box.verify());
});

describe("a branch that people deleted and pruned", () => {
  let report;
  const box = Sandbox.shared(async () => {
    const { a } = await firstRun(box);
    a.graph("S:A topic=S main=A");
    await box.update();
    git(box.out, "branch", "-D", "a/topic");
    git(box.out, "gc", "--prune=now");
    report = await box.update();
  });

  test("is named in a warning", () => {
    expect(warnings(report, "ref-removed")).toEqual([expect.stringContaining("a/topic")]);
  });

  test("gives the next update nothing to do or to say", async () => {
    expect(await box.update()).toMatchObject({ status: "unchanged", warnings: [] });
  });

  describe("once the source merges it", () => {
    beforeAll(async () => {
      box.repos.a.graph("B:A M:B,S");
      await box.update();
    });

    test("its commits come back", () => {
      expect(subjects(box.out, "main^2")).toBe("A S");
    });

    test("the branch stays deleted", () => {
      expect(refNames(box.out)).toEqual(["refs/heads/main"]);
    });

    test("the output verifies", () => box.verify());
  });
});

describe("a source joins a shared branch that people committed to", () => {
  let ours, report;
  const box = Sandbox.shared(async () => {
    const { a, b } = await firstRun(box, { sharedBranches: ["dev"] });
    a.graph("D dev=D main=A");
    await box.update();
    git(box.out, "checkout", "dev");
    ours = commitFiles(box.out, "Ours", { ours: "1" });
    b.graph("d dev=d main=x");
    report = await box.update();
  });

  test("the branch stays at their commit", () => {
    expect(git(box.out, "rev-parse", "dev")).toBe(ours);
  });

  test("the update warns", () => {
    expect(warnings(report, "branch-held")).toHaveLength(1);
  });

  test("once they move their work aside, the branch gets that source's folder, and keeps it when the source is dropped", async () => {
    const copy = box.copy();
    git(copy.out, "branch", "-m", "dev", "ours");
    await copy.update();
    copy.repos.a.graph("E:D dev=E main=A");
    copy.config({ repos: ["a"], sharedBranches: ["dev"] });
    await copy.update();
    expect(paths(copy.out, "dev")).toEqual(["a/D", "a/E", "a/f", "b/d", "b/x"]);
  });
});
