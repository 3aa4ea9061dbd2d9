import { describe, expect, test } from "vitest";
import { timeline } from "../helpers/git.js";
import { Sandbox } from "../helpers/sandbox.js";
import { twoSources } from "./two-sources.js";

describe("a merge", () => {
  let result;
  const box = Sandbox.shared(async () => (result = await twoSources(box).cli()));

  test("exits with 0 despite a warning", () => {
    expect(result.exitCode).toBe(0);
  });

  test("prints its summary to stdout", () => {
    expect(result.stdout).toMatch(
      /^Merged 2 repos: 3 commits, 1 branch, 1 tag \(\d+\.\d s\)\n.*\n {2}a {2}2 {2}█·+█\n.*1 warning\.\nResult: .*monorepo$/s,
    );
  });

  test("prints progress and warnings to stderr", () => {
    expect(result.stderr).toMatch(
      /\[read\] a: 2 commits\n.*\[import\] 3 commits\n.*warning: b \(1 reference\): Issue references/s,
    );
  });

  test("verify then says how much it checked", async () => {
    expect((await box.cli(["verify", "config.json"])).stdout).toMatch(/^No faults. Checked 3 commits and 1 ref/);
  });

  test("with --quiet prints only the warning", async () => {
    expect(await box.copy().cli(["config.json", "--force", "--quiet"])).toMatchObject({
      stdout: "",
      stderr: expect.stringMatching(/^warning[^\n]*$/),
    });
  });
});

describe("a dry run", () => {
  let result;
  const box = Sandbox.shared(async () => (result = await twoSources(box).cli(["config.json", "--dry-run"])));

  test("shows the plan", () => {
    expect(result.stdout).toMatch(
      /^Would merge 2 repos.*tags\/v1 +→ +a\/v1.*oldest first\)\n.* a +A\n.* b +Fix #1\n.* a +B\n/s,
    );
  });

  test("shows the real run's warnings", () => {
    expect(result.stderr).toContain("b (1 reference)");
  });

  test("writes nothing", () => {
    expect(box.list()).toEqual(["a", "b", "config.json"]);
  });
});

test("a closed pipe does not stop the work", async () => {
  const box = twoSources();
  const run = box.cli();
  run.stdout.destroy();
  run.stderr.destroy();
  expect((await run).exitCode).toBe(0);
  expect(timeline(box.out)).toBe("A Fix #1 B");
});

test.each(["config.json --dry-run", "config.json --json", "analyze config.json --verbose"])(
  "`%s` escapes a source's control characters",
  async (args) => {
    const box = new Sandbox();
    const evil = "\x1b]0;x\x07\u009b2J";
    box
      .repo("a")
      .commit("A", { [`${evil}/go.mod`]: "x" }, { message: `${evil}\n`, author: `${evil}<a@b> 1 +0000` })
      .ref("tags/v\u009b1", "A");
    box.config(["a"]);
    const { all } = await box.cli(args.split(" "), { all: true });
    expect(all).toMatch(/\\x1b|\\u001b/);
    expect(all).not.toMatch(/[\x1b\x07\u009b]/);
  },
);
