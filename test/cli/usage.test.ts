import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { ROOT, Sandbox } from "../helpers/sandbox.js";
import { twoSources } from "./two-sources.js";

test.each([
  [[], 2, "usage"],
  [["config.json", "--froce"], 2, "usage"],
  [["config.json", "--jobs", "0"], 2, "usage"],
  [["config.json", "--force", "--update"], 2, "usage"],
  [["config.json", "--report", "config.json"], 2, "usage"],
  [["--force", "verify", "config.json"], 2, "usage"],
  [["lookup", "config.json", "xyz"], 2, "usage"],
  [["missing.json"], 2, "config"],
  [["verify", "config.json"], 1, "output"],
])("%j exits with %i, and --json still prints one document", async (args, exitCode, code) => {
  const result = await twoSources().cli([...args, "--json"]);
  expect(result.exitCode).toBe(exitCode);
  expect(JSON.parse(result.stdout)).toMatchObject({ ok: false, error: { code } });
});

test.each([[[]], [["init"]], [["analyze"]], [["verify"]], [["lookup"]], [["push"]]])(
  "--help after %j has examples",
  async (command) => {
    expect((await new Sandbox().cli([...command, "--help"])).stdout).toContain(
      `Examples:\n  merge-repos ${command[0] ?? ""}`,
    );
  },
);

test("--version is the package's", async () => {
  const { version } = JSON.parse(readFileSync(`${ROOT}/package.json`, "utf8"));
  expect((await new Sandbox().cli(["--version"])).stdout).toBe(version);
});
