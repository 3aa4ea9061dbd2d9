import { describe, expect, test } from "vitest";
import { countedWarning, warning } from "../../../src/core/warning.js";
import { groupNotCompared, groupWarnings } from "../../../src/features/report/grouping.js";
import { reportPage } from "../../../src/features/report/pages.js";
import { formatSummary } from "../../../src/features/report/summary.js";
import { Sandbox } from "../../helpers/sandbox.js";

const layout = { columns: 100, widthOf: (text) => text.length, verbose: false, bold: (text) => text };
const occurrences = (text, part) => text.split(part).length - 1;

test.each([
  ["equal ones become one", [warning("x", "M.", "a"), warning("x", "M.", "b")], ["a, b: M."]],
  [
    "each repo keeps its count",
    [countedWarning("x", "M.", 1, "file", "a"), countedWarning("x", "M.", 1200, "file", "b")],
    ["a (1 file), b (1,200 files): M."],
  ],
  ["other messages stay apart", [warning("x", "M.", "a"), warning("x", "N.", "b")], ["a: M.", "b: N."]],
  ["one about the whole run stays apart", [warning("x", "M."), warning("x", "M.", "b")], [": M.", "b: M."]],
  [
    "other paths stay apart",
    ["a", "b"].map((repo) => ({ ...warning("x", "M.", repo), paths: [repo] })),
    ["a: M.", "b: M."],
  ],
])("of warnings, %s", (_, warnings, expected) => {
  expect(groupWarnings(warnings).map(({ repos, message }) => `${repos.join(", ")}: ${message}`)).toEqual(expected);
});

test("a line that many repos share names the first few", () => {
  expect(groupNotCompared(["a: x", "a: y", "b: x", "c: x", "x"], 2)).toEqual(["a, b and 1 more: x", "a: y", "x"]);
});

describe("two repos with the same warning and the same thing not compared", () => {
  let result, report;
  const box = Sandbox.shared(async () => {
    box.repo("a").commit("A", { f: "1" }, { message: "Fix #1 and #2\n" });
    box.repo("<b>").commit("x", { f: "2" }, { message: "Fix #3\n" });
    box.config({
      repos: ["a", { url: "<b>", dir: "b" }],
      defaults: { replaceMessage: ["Fix==>Mend"] },
    });
    result = await box.cli();
    report = JSON.parse((await box.cli(["config.json", "--force", "--json"])).stdout);
  });

  test("get one warning in the terminal", () => {
    expect(result.stderr.match(/^warning: .*?: /gm)).toEqual(["warning: a (2 references), <b> (1 reference): "]);
  });

  test("count as one warning in the summary", () => {
    expect(result.stdout).toContain(" 1 warning.");
  });

  test("get one line under Not compared, from verify too", async () => {
    expect(result.stdout).toContain("  <b>, a: messages");
    expect((await box.cli(["verify", "config.json"])).stdout).toContain("  <b>, a: messages");
  });

  test("get one of each on the page, with their names escaped", () => {
    expect(occurrences(reportPage(report), "Issue references")).toBe(1);
    expect(reportPage(report)).toContain("a (2 references), &#60;b&#62; (1 reference)");
    expect(reportPage(report)).toContain("<li>&#60;b&#62;, a: messages");
  });

  test("keep an entry each in the JSON", () => {
    expect(report.warnings.map(({ repo }) => repo)).toEqual(["a", "<b>"]);
    expect(report.verification.notCompared).toHaveLength(2);
  });
});

describe("an update of one commit", () => {
  let report;
  Sandbox.shared(async (box) => {
    const repos = ["a", "b", "c"].map((name, index) => box.repo(name, `${name}@${index + 1}`));
    await box.merge(["a", "b", "c"]);
    repos[1].graph("y@9");
    report = await box.merge(["a", "b", "c"], { update: true });
  });

  test("shows only its repo in the terminal, with no chart", () => {
    expect(formatSummary(report, layout)).toMatch(
      /\nCommits on \S+\n {2}b {2}1\n {2}2 other repos have no new commits/,
    );
  });

  test("draws no chart on the page", () => {
    expect(reportPage(report)).not.toContain("<svg");
  });

  test("draws only its own lane if the commits span days", () => {
    expect(occurrences(reportPage({ ...report, period: { from: 0, to: 1e6 } }), 'class="lane"')).toBe(1);
  });
});

describe("hashes that were left unchanged", () => {
  let report, stderr;
  Sandbox.shared(async (box) => {
    const repo = box.repo("a").commit("A", { "f.log": "1" });
    repo.commit("B", { f: "1" }, { message: `See ${repo.ids.A} and abc1234def\n` });
    box.config([{ url: "a", exclude: ["f.log"] }]);
    const result = await box.cli(["config.json", "--json"]);
    [report, stderr] = [JSON.parse(result.stdout), result.stderr];
  });

  test("have one count, with the reasons, in the terminal", () => {
    expect(stderr).toMatch(/2 hashes .* left unchanged: 1 because filters .*; 1 because no source .* --report/);
  });

  test("are counted once on the page, which does not refer to itself", () => {
    expect(reportPage(report).match(/\d+ hash[^.]* left unchanged/g)).toEqual([expect.stringMatching(/^2 hashes/)]);
    expect(reportPage(report)).not.toMatch(/report lists|--report/);
  });

  test("are listed on the page even if they raise no warning", () => {
    expect(reportPage({ ...report, warnings: [] })).toContain("<code>abc1234def</code>");
  });
});
