import { describe, expect, test } from "vitest";
import { fsck, git, paths, show, subjects } from "../../helpers/git.js";
import { Sandbox } from "../../helpers/sandbox.js";

describe("linear", () => {
  let a, report;
  const box = Sandbox.shared(async () => {
    a = box.repo("a", "A S:A T B:A M:B,T F G N:M,G tags/side=S");
    report = await box.merge({ repos: ["a"], history: "linear" });
  });

  test("the default branch is one line", () => {
    expect(subjects(box.out, "main")).toBe("A B M F G N");
  });

  test("a folded commit maps to the merge that absorbed it", () => {
    expect(box.image(a, "T")).toBe(box.image(a, "M"));
  });

  test("a ref keeps its commit as side history", () => {
    expect(subjects(box.out, "a/side")).toBe("A S");
  });

  test("folded commits are counted", () => {
    expect(report.repos[0].folded).toBe(1);
  });

  test("git finds no fault", () => {
    expect(fsck(box.out)).toBe("");
  });

  test("the output verifies", () => box.verify());
});

describe("merge", () => {
  const box = Sandbox.shared(async () => {
    box.repo("a", "A@1 B@9");
    box.repo("b", "x@4");
    await box.merge({ repos: ["a", "b"], history: "merge", committer: "Bot <bot@example.com>" });
  });
  const field = (format, rev = "main") => git(box.out, "log", "-1", `--format=${format}`, rev);

  test("the merge names the sources", () => {
    expect(field("%s")).toBe("Merge a, b");
  });

  test("the merge is by the configured committer", () => {
    expect(field("%cn <%ce>")).toBe("Bot <bot@example.com>");
  });

  test("the merge is dated as its newest parent", () => {
    expect(field("%ct")).toBe(field("%ct", "main^1"));
  });

  test("each parent has only its own folder", () => {
    expect(paths(box.out, "main^1")).toEqual(["a/A", "a/B"]);
    expect(paths(box.out, "main^2")).toEqual(["b/x"]);
  });
});

describe("subtree", () => {
  const box = Sandbox.shared(async () => {
    const headers = "gpgsig -----BEGIN PGP SIGNATURE-----\n x\n -----END PGP SIGNATURE-----\n";
    box.repo("a").commit("A", { f: "1" }, { headers }).tag("v1", "A");
    box.repo("b", "x");
    await box.merge({ repos: ["a", "b"], history: "subtree" });
  });

  test("a commit keeps its hash", () => {
    expect(git(box.out, "rev-parse", "a/v1^{}")).toBe(box.repos.a.ids.A);
  });

  test("a commit keeps its signature", () => {
    expect(show(box.out, "main^1")).toContain("gpgsig");
  });

  test("a tag has its new name inside", () => {
    expect(show(box.out, "a/v1")).toContain("tag a/v1\n");
  });

  test("the tip has each source in its folder", () => {
    expect(paths(box.out)).toEqual(["a/f", "b/x"]);
  });

  test("the output verifies", () => box.verify());
});
