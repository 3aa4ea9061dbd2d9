import { existsSync, readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { planProject } from "../../src/features/builds/plan-commands.js";
import { showStep } from "../../src/features/builds/run-steps.js";
import { testMerge } from "../../src/index.js";
import { statuses } from "../features/builds/statuses.js";
import { readAll } from "../helpers/git.js";
import { failure, Sandbox } from "../helpers/sandbox.js";

describe("four projects", () => {
  const repos = [
    {
      url: "fine",
      setup: "cp version built",
      test: 'grep -x 1 built && test "$(git describe --tags --abbrev=0 | tail -c 3)" = v1',
    },
    { url: "rooted", test: "printf '\\033[31m<b>red\\033[0m\\b\\n'; test -e .git" },
    { url: "broken", test: "exit 7" },
    { url: "bare" },
  ];
  let report, untouched;
  const box = Sandbox.shared(async (box) => {
    box.repo("fine").commit("A", { version: "1\n" }, { hour: 9 }).ref("tags/v1", "A");
    for (const name of ["rooted", "broken", "bare"]) box.repo(name, "A");
    // The commands are set only after the merge, and the source has moved on since.
    await box.merge(repos.map(({ url }) => url));
    box.repos.fine.commit("B", { version: "2\n" });
    box.config(repos);
    untouched = readAll(box.dir);
    report = await testMerge(box.file);
  });

  test("each gets its result, from the commit that was imported", () => {
    expect(statuses(report)).toEqual([
      "fine passed passed",
      "rooted passed failed",
      "broken failed failed",
      "bare skipped skipped",
    ]);
    expect(report.ok).toBe(false);
    expect(report.repos[0].commit).toBe(box.repos.fine.ids.A);
  });

  test("neither the sources nor the output change", () => expect(readAll(box.dir)).toEqual(untouched));

  test("the command names what broke, with the end of its log, and exits with 1", async () => {
    const { stdout, exitCode } = await box.cli(["test", "config.json", "--report", "tests.html"]);
    expect(exitCode).toBe(1);
    expect(stdout).toContain("1 of 4 projects passes in the monorepo. The merge broke 1. Nothing is proven for 2.");
    expect(stdout).toMatch(/\nrooted broke\n.*\n {2}\| <b>red\\x08\n.*failed with exit code 1\.\n/);
    expect(stdout).toContain('broken: "exit 7" failed with exit code 7.');
    expect(stdout).toContain("bare: Its files show no way to test it.");
    expect(readFileSync(/Log: (.*)/.exec(stdout)[1], "utf8")).toContain("\x1b[31m<b>red");
    const page = readFileSync(box.path("tests.html"), "utf8");
    expect(page).toMatch(/<td>rooted<\/td><td>passed .*?<td>failed .*?<td>broke<\/td>/);
    expect(page).not.toContain("<b>red");
  });

  test("what failed before the merge too is no reason to exit with 1", async () => {
    const { stdout, exitCode } = await box.cli(["test", "config.json", "--only", "broken", "--only", "bare", "--json"]);
    expect([exitCode, ...statuses(JSON.parse(stdout))]).toEqual([0, "broken failed failed", "bare skipped skipped"]);
  });

  test("--only refuses a name that the config lacks", async () => {
    expect(await failure(testMerge(box.file, { only: ["fin"] }))).toMatchObject({
      code: "usage",
      message: expect.stringContaining("fine, rooted"),
    });
  });

  test("a command that no shell can take is a problem of the config", async () => {
    expect(await failure(testMerge({ repos: [{ url: box.path("fine"), test: "a\0" }] }))).toMatchObject({
      code: "config",
      message: expect.stringContaining("NUL"),
    });
  });

  test("no other command runs them, and an update does not mind that they changed", async () => {
    const copy = box.copy();
    const touch = `touch ${copy.path("ran")}`;
    copy.config({ setup: touch, defaults: { setup: touch, test: touch }, repos: repos.map(({ url }) => url) });
    expect((await copy.update()).commits).toBe(1);
    await copy.verify();
    expect(existsSync(copy.path("ran"))).toBe(false);
  });
});

describe("the keys of the config take the place of what the folder shows", () => {
  const run = (...words) => ({ dir: "a", words });
  const member = { workspaceSetup: run("install-root"), setup: [], test: [run("check")] };
  const alone = {
    environment: { create: run("venv"), programs: "bin" },
    setup: [run("install")],
    test: [run("check")],
  };
  test.each([
    [{}, member, undefined, "install-root | check"],
    [{}, member, "root", "root | check"],
    [{ test: "mine" }, member, undefined, "install-root | mine"],
    [{ setup: "mine" }, member, undefined, " | mine,check"],
    [{}, alone, undefined, " | venv,install,check"],
    [{ setup: "mine" }, alone, undefined, " | venv,mine,check"],
    [{ setup: "mine", test: "too" }, alone, undefined, " | mine,too"],
    [{ test: "mine" }, { setup: [run("install")], test: [] }, undefined, " | install,mine"],
    [{ setup: "mine" }, { setup: [run("install")], test: [] }, undefined, " | "],
  ])("case %#", (keys, shown, rootSetup, expected) => {
    const { shared, steps } = planProject("a", { name: "a", ...keys }, [shown], rootSetup);
    expect(`${shared.map(showStep)} | ${steps.map(showStep)}`).toBe(expected);
  });
});
