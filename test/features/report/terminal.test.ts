import { expect, test } from "vitest";
import { formatSummary } from "../../../src/features/report/summary.js";
import { chooseWidthOf, clip, padding, table } from "../../../src/lib/text/terminal.js";

const ACCENTED_E = "e\u0301";
const FAMILY = "👨\u200d👩\u200d👧";

const widthOf = await chooseWidthOf([FAMILY]);
const layout = { columns: 60, widthOf, verbose: false, bold: (text) => text };

test.each([
  ["ASCII", "api", 3],
  ["this tool's own symbols", "→…█░", 4],
  ["wide characters", "日本語", 6],
  ["a combining accent", `caf${ACCENTED_E}`, 4],
  ["a joined emoji", FAMILY, 2],
])("the width of %s is counted in terminal columns", async (_, text, width) => {
  expect((await chooseWidthOf({ text }))(text)).toBe(width);
});

test.each([
  ["leaves a text that fits", "abcde", 5, "abcde"],
  ["ends a longer text with an ellipsis", "abcdef", 5, "abcd…"],
  ["counts a wide character twice", "日本語", 5, "日本…"],
  ["drops a wide character that only half fits", "日本語", 4, "日…"],
  ["does not count a combining accent", ACCENTED_E.repeat(3), 3, ACCENTED_E.repeat(3)],
  ["keeps an accent with its letter", ACCENTED_E.repeat(4), 3, `${ACCENTED_E.repeat(2)}…`],
  ["keeps a joined emoji whole", FAMILY.repeat(2), 3, `${FAMILY}…`],
  ["counts an escape code as it is spelled out", "\x1b[31mred", 6, "\\x1b[…"],
])("clip %s", (_, text, width, expected) => {
  expect(clip(text, width, widthOf)).toBe(expected);
});

test("padding fills up to a number of terminal columns", () => {
  expect(padding("日本", 6, widthOf)).toBe("  ");
});

test("a table aligns the column after wide and combining characters", () => {
  const rows = ["日本語", `caf${ACCENTED_E}`, "api"].map((name) => [name, "x"]);
  expect(table(layout, rows)).toEqual(["  日本語  x", `  caf${ACCENTED_E}    x`, "  api     x"]);
});

test("a table aligns wide characters to the right", () => {
  expect(table(layout, [["日"], ["abc"]], [0])).toEqual(["   日", "  abc"]);
});

test("the summary's bars end at the same column whatever the repos are called", () => {
  const report = {
    status: "merged",
    output: "monorepo",
    seconds: 1,
    commits: 2,
    branches: 1,
    tags: 0,
    repos: ["日本語のリポジトリ", "api"].map((name) => ({ name, dir: name, commits: 1, activity: [1] })),
    period: { from: 0, to: 100_000 },
    citations: { rewritten: 0 },
    repairs: [],
    warnings: [],
    todo: [],
    verification: { commits: 2, refs: 1, notCompared: [] },
  };
  const lines = formatSummary(report, layout).split("\n");
  expect(lines.filter((line) => line.includes("█")).map((line) => widthOf(line))).toEqual([59, 59]);
});
