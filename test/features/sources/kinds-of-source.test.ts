import { describe, expect, test } from "vitest";
import { commitFiles, git, gitBytes, timeline, write } from "../../helpers/git.js";
import { Sandbox, warnings } from "../../helpers/sandbox.js";

describe("a local clone", () => {
  let report;
  const box = Sandbox.shared(async () => {
    const origin = box.repo("origin", "A T:A B:A topic=T");
    const clone = box.clone(origin.path, "a");
    commitFiles(clone, "L", { local: "1" });
    origin.graph("C:B");
    git(clone, "fetch");
    report = await box.merge(["a"]);
  });

  test("gives its own branches", () => {
    expect(timeline(box.out)).toBe("A B L");
  });

  test("gives origin's branch where it has none of that name", () => {
    expect(timeline(box.out, "a/topic")).toBe("A T");
  });

  test("gets a warning for the commits that only origin has", () => {
    expect(warnings(report, "left-behind")).toEqual([expect.stringMatching(/1 commit .*refs\/remotes\/origin\/main/)]);
  });
});

test("a bundle, a stream and a file URL give what the repository gives", async () => {
  const box = new Sandbox();
  const { path } = box.repo("a", "A T:A B:A topic=T").tag("v1", "B");
  git(path, "bundle", "create", box.path("a.bundle"), "--all");
  box.write({ "a.fi": gitBytes(path, ["fast-export", "--all"]) });
  const results = [];
  for (const url of ["a", "a.bundle", "a.fi", `file://${path}`]) {
    await box.merge([url], { force: true });
    results.push(git(box.out, "for-each-ref"));
  }
  expect(new Set(results).size).toBe(1);
  expect(results[0]).toContain("refs/heads/a/topic");
});

describe("an empty source, a detached HEAD, and a HEAD that names no branch", () => {
  let report;
  const box = Sandbox.shared(async () => {
    box.repo("empty");
    const detached = box.repo("detached", "A@1 B@2 main=A other=B");
    write(detached.path, { HEAD: `${detached.ids.B}\n` });
    box.repo("unborn", "x@3 y@4 aaa=y master=x").ref("main", null);
    report = await box.merge(["empty", "detached", "unborn"]);
  });

  test("main or master is taken as the default branch", () => {
    expect(timeline(box.out)).toBe("A x");
  });

  test("each gets a warning", () => {
    expect(report.warnings.map(({ repo, code }) => `${repo} ${code}`)).toEqual([
      "empty empty",
      "detached head",
      "unborn head",
    ]);
  });

  test("the output verifies", () => box.verify());
});
