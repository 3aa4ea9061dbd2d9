import { describe, expect, test } from "vitest";
import { commitFiles, git, paths, refNames } from "../../helpers/git.js";
import { failure, Sandbox, shapes } from "../../helpers/sandbox.js";
import { firstRun } from "./first-run.js";

const said = (report) => report.warnings.map(({ message }) => message).join("\n");

describe.each(shapes("interleave"))("%s", (history) => {
  const merged = Sandbox.shared((box) => firstRun(box, { history }));

  test("a source's new default branch is followed, though the old one stays", async () => {
    const box = merged.copy();
    git(box.repos.a.graph("B:A next=B main=A").path, "symbolic-ref", "HEAD", "refs/heads/next");
    expect(said(await box.update())).toContain('changed from "main" to "next"');
    expect([paths(box.out), refNames(box.out)]).toEqual([
      ["a/B", "a/f", "b/x"],
      ["refs/heads/a/main", "refs/heads/main"],
    ]);
    await box.verify();
  });

  test("the monorepo's default branch may be renamed", async () => {
    const box = merged.copy();
    git(box.out, "branch", "-m", "trunk");
    expect(await failure(box.verify())).toMatchObject({
      code: "refused",
      message: expect.stringContaining('"defaultBranch"'),
    });
    box.config({ repos: ["a", "b"], history, defaultBranch: "trunk" });
    await box.verify();
    box.repos.a.graph("B");
    await box.update();
    expect([paths(box.out, "trunk"), refNames(box.out)]).toEqual([["a/B", "a/f", "b/x"], ["refs/heads/trunk"]]);
    await box.verify();
  });

  test("an import may be merged into another branch, which then takes the updates", async () => {
    const box = merged.copy();
    git(box.out, "switch", "--orphan", "trunk");
    commitFiles(box.out, "Ours", { ours: "1" });
    git(box.out, "merge", "--allow-unrelated-histories", "main");
    box.config({ repos: ["a", "b"], history, defaultBranch: "trunk" });
    box.repos.a.graph("B");
    await box.update();
    expect(paths(box.out, "trunk")).toEqual(["a/B", "a/f", "b/x", "ours"]);
    await box.verify();
  });
});

test("a new default branch that lacks the imported tip is not followed, and the run says so", async () => {
  const box = new Sandbox();
  const { a } = await firstRun(box);
  git(a.graph("Z: next=Z main=A").path, "symbolic-ref", "HEAD", "refs/heads/next");
  expect(said(await box.update())).toMatch(/now "next", which lacks the imported commit/);
  expect([paths(box.out), paths(box.out, "a/next")]).toEqual([["a/f", "b/x"], ["a/Z"]]);
});

test("the branch that someone has checked out in a source is not followed, and the run says so", async () => {
  const box = new Sandbox();
  const work = box.clone(box.repo("a", "A").path, "work");
  await box.merge(["work"]);
  git(work, "checkout", "-b", "experiment");
  commitFiles(work, "Try", { try: "1" });
  expect(said(await box.update())).toMatch(/"experiment" is checked out, but the folder follows "main"/);
  expect(paths(box.out)).toEqual(["work/A"]);
});
