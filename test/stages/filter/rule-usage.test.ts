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
