import { describe, expect, test } from "vitest";
import { paths, show } from "../../helpers/git.js";
import { Sandbox, warnings } from "../../helpers/sandbox.js";

describe("rules of which some match nothing", () => {
  let report;
  const box = Sandbox.shared(async () => {
    box.repo("a").commit("A", { "lib/f": "1", "lib/g": "1", "lib/h": "1" });
    const rules = { exclude: ["lib/g", "h", "typo"], rename: { old: "new" }, replaceText: ["hunter2"] };
    report = await box.merge([{ url: "a", subdirectory: "lib", ...rules }]);
  });

  test("a path matches with or without the subdirectory", () => {
    expect(paths(box.out)).toEqual(["a/f"]);
  });

  test("each unused rule gets a warning that repeats no secret", () => {
    expect(warnings(report, "unused-rule")).toEqual([
      'repos[0].exclude[2] "typo" matched nothing.',
      'repos[0].rename["old"] matched nothing.',
      "repos[0].replaceText[0] matched nothing.",
    ]);
  });
});

describe("an expressions file with only a line of spaces", () => {
  let report;
  const box = Sandbox.shared(async () => {
    box.repo("a").commit("A", { f: "a  b" });
    box.write({ expressions: "  \n" });
    report = await box.merge([{ url: "a", replaceText: "expressions" }]);
  });

  test("replaces nothing", () => {
    expect(show(box.out, "main:a/f")).toBe("a  b");
  });

  test("gets a warning", () => {
    expect(warnings(report, "unused-rule")).toEqual([expect.stringContaining("repos[0].replaceText is an empty file")]);
  });
});

test("a ref pattern gets a warning if it matches in no source", async () => {
  const box = new Sandbox();
  box.repo("a", "A release/1=A tags/v1=A");
  box.repo("b", "B");
  const report = await box.merge({
    sharedBranches: ["release/*", "devlop"],
    defaults: { branches: ["release/*", "!intrenal/*"] },
    repos: ["a", { url: "b", tags: ["*", "v*"] }],
  });
  expect(warnings(report, "unused-rule").map((message) => message.split(" matched")[0])).toEqual([
    'defaults.branches[1] "!intrenal/*"',
    'sharedBranches[1] "devlop"',
    'repos[1].tags[1] "v*"',
  ]);
});

test("a line that looks like a comment is a rule, and gets a warning", async () => {
  const box = new Sandbox();
  box.repo("a").commit("A", { f: "# keys #fff #1" });
  const report = await box.merge([{ url: "a", replaceText: ["# keys", "#fff==>white", "literal:#1", "# unused"] }]);
  expect(show(box.out, "main:a/f")).toBe("***REMOVED*** white ***REMOVED***");
  expect(report.warnings.map(({ message }) => message.split(" looks like a comment")[0])).toEqual([
    "repos[0].replaceText[0]",
    "repos[0].replaceText[3]",
  ]);
});
