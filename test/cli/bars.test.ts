import { execa } from "execa";
import { describe, expect, test } from "vitest";
import { installed } from "../helpers/git.js";
import { ROOT, Sandbox } from "../helpers/sandbox.js";
import { twoSources } from "./two-sources.js";

describe.skipIf(!installed("script", "--version"))("a narrow terminal with NO_COLOR", () => {
  let screen, bars;
  Sandbox.shared(async (box) => {
    const command = `stty cols 50 rows 20; "${process.execPath}" "${ROOT}/dist/cli/main.js" config.json`;
    ({ stdout: screen } = await execa("script", ["-qec", command, "/dev/null"], {
      cwd: twoSources(box).dir,
      stdin: "ignore",
      env: { CI: "", TERM: "xterm", NO_COLOR: "1" },
    }));
    bars = screen
      .replace(/\x1b\[[\d?]*[A-Za-z]/g, "")
      .split(/\r?\n/)
      .filter((line) => /[█░]/.test(line));
  });

  test("gets bars", () => {
    expect(bars.join("\n")).toMatch(/Read and filter +[█░]+ \d\/2/);
  });

  test("gets no bar that is wider than it", () => {
    expect(bars.filter((line) => line.length > 50)).toEqual([]);
  });

  test("gets no colour", () => {
    expect(screen).not.toMatch(/\x1b\[\d+m/);
  });
});
