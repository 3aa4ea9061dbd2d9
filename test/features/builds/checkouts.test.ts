import { existsSync, readFileSync, rmSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { testMerge } from "../../../src/index.js";
import { commitFiles, git, installed } from "../../helpers/git.js";
import { failure, Sandbox, until } from "../../helpers/sandbox.js";
import { statuses } from "./statuses.js";

async function merged(config, graph = "A") {
  const box = new Sandbox();
  for (const { url } of config.repos) box.repo(url, graph);
  await box.merge(config);
  return box;
}

const isAlive = (pid) =>
  /^\d+ \(.*\) [^Z]/.test(existsSync(`/proc/${pid}`) ? readFileSync(`/proc/${pid}/stat`, "utf8") : "");
const pidsIn = (file) => readFileSync(file, "utf8").trim().split("\n");

test("the top-level setup runs once at the monorepo's root, and never in a source", async () => {
  const repos = ["a", "b"].map((url) => ({ url, test: 'test "$(cat ../count)" = once' }));
  const box = await merged({ setup: "echo once >> count", repos });
  expect(statuses(await testMerge(box.file, { jobs: 2 }))).toEqual(["a failed passed", "b failed passed"]);
});

test("a setup that fails at the root fails each project, and its log is the one shown", async () => {
  const box = await merged({ setup: "echo no luck; false", repos: [{ url: "a", test: "true" }] });
  const { runs } = (await testMerge(box.file)).repos[0];
  expect(runs.after).toMatchObject({
    status: "failed",
    reason: expect.stringMatching(/^At the root/),
    tail: [expect.anything(), "no luck"],
  });
});

test("a project's own setup cannot undo the shared one before the others have used it", async () => {
  const repos = [
    { url: "a", setup: "rm -f ../installed", test: "true" },
    { url: "b", test: "sleep 0.2; test -e ../installed" },
  ];
  const box = await merged({ setup: "touch installed", repos });
  expect(statuses(await testMerge(box.file, { jobs: 2 }))).toEqual(["a passed passed", "b failed passed"]);
});

test("a fix counts once it is committed", async () => {
  const box = await merged({ repos: [{ url: "a", test: "test -e .git || test -e fixed" }] });
  box.write({ "monorepo/a/fixed": "" });
  expect(await testMerge(box.file)).toMatchObject({ ok: false, warnings: [{ code: "uncommitted" }] });
  commitFiles(box.out, "Fix", {});
  expect(await testMerge(box.file)).toMatchObject({ ok: true, warnings: [] });
});

test.each(["interleave", "subtree"])(
  "%s: a clone of the server will do as the output, and keeps its refs",
  async (history) => {
    const box = await merged({
      history,
      repos: [{ url: "a", test: "test -e A && ! git push origin HEAD:refs/heads/oops" }],
    });
    await box.push(box.server());
    const output = box.clone("server.git", "clone");
    const refs = git(output, "for-each-ref");
    expect(statuses(await testMerge(box.file, { output }))).toEqual(["a passed passed"]);
    expect(git(output, "for-each-ref")).toBe(refs);
  },
);

test("with subdirectory, the source is tested in that folder, and a filter that drops what it needs shows", async () => {
  const box = new Sandbox();
  box.repo("a").commit("A", { "pkg/run.sh": ". ../common.sh\n", "common.sh": "true\n" });
  box.repo("b").commit("A", { "package.json": '{"scripts":{"test":"true"}}', x: "" });
  await box.merge([
    { url: "a", subdirectory: "pkg", test: "sh run.sh" },
    { url: "b", exclude: ["package.json"] },
  ]);
  expect(statuses(await testMerge(box.file))).toEqual(["a passed failed", "b passed failed"]);
});

test("both sides have submodules, and one that cannot be fetched fails only its own project", async () => {
  const box = new Sandbox();
  const { ids } = box.repo("lib", "L");
  const withModule = (url) => ({
    ".gitmodules": `[submodule "lib"]\n\tpath = lib\n\turl = ${url}\n`,
    lib: ["160000", ids.L],
  });
  box.repo("a").commit("A", withModule("../lib"));
  box.repo("b").commit("A", withModule("../gone"));
  await box.merge({ defaults: { test: "test -e lib/L" }, repos: ["a", "b"] });
  expect(statuses(await testMerge(box.file))).toEqual(["a passed passed", "b failed failed"]);
});

test.skipIf(!installed("git", "lfs", "version"))(
  "both sides have LFS files, and the monorepo does not borrow the source's",
  async () => {
    const box = new Sandbox();
    git(box.dir, "init", "-q", "a");
    git(box.path("a"), "lfs", "install", "--local");
    commitFiles(box.path("a"), "A", { ".gitattributes": "*.bin filter=lfs\n", "x.bin": "real\n" });
    await box.merge([{ url: "a", test: 'grep -x real x.bin && test -z "$(git status --porcelain)"' }]);
    expect(statuses(await testMerge(box.file))).toEqual(["a passed passed"]);
    rmSync(box.path("monorepo/.git/lfs/objects"), { recursive: true });
    const report = await testMerge(box.file);
    expect([statuses(report), report.warnings[0].message]).toEqual([
      ["a passed failed"],
      expect.stringContaining("a/x.bin"),
    ]);
  },
);

test("a repo that was never merged, or has lost its commit, is refused with a step that works", async () => {
  const box = await merged({ defaults: { test: "true" }, repos: [{ url: "a" }] }, "A B");
  box.repo("b", "A");
  box.config({ defaults: { test: "true" }, repos: ["a", "b"] });
  expect((await failure(testMerge(box.file))).message).toMatch(/^b: .*--update/);
  await box.update();
  box.repos.a.commit("C", { C: "" }, { parents: ["A"] });
  rmSync(box.repos.a.objectPath(box.repos.a.ids.B));
  expect((await failure(testMerge(box.file))).message).toContain("--update --accept-rewrite a");
  await box.update({ acceptRewrite: ["a"] });
  expect(statuses(await testMerge(box.file))).toEqual(["a passed passed", "b passed passed"]);
});

describe.skipIf(process.platform !== "linux")("no process is left behind", () => {
  const stubborn = (file) => `sh -c 'trap "" TERM; echo $$ >> ${file}; exec sleep 300' &`;

  test("by a setup that starts a server, which the tests can use", async () => {
    const box = await merged({ repos: [{ url: "a" }] });
    const setup = `sleep 300 & echo $! | tee pid >> ${box.path("pids")}`;
    box.config([{ url: "a", setup, test: "kill -0 $(cat pid)" }]);
    expect(statuses(await testMerge(box.file))).toEqual(["a passed passed"]);
    expect(pidsIn(box.path("pids")).map(isAlive)).toEqual([false, false]);
  });

  test("by a command that runs over the time limit, which fails even if it then exits with 0", async () => {
    const box = await merged({ repos: [{ url: "a" }] });
    box.config([{ url: "a", test: `test -e .git && exit; trap "exit 0" TERM; ${stubborn(box.path("pids"))} wait` }]);
    const { runs } = (await testMerge(box.file, { timeLimit: 2 })).repos[0];
    expect(runs.after.reason).toMatch(/time limit of 2 s\.$/);
    await until(() => expect(pidsIn(box.path("pids")).map(isAlive)).toEqual([false]));
  });

  test("by a signal, which also removes the checkouts", async () => {
    const box = await merged({ repos: [{ url: "a" }] });
    box.config([{ url: "a", test: `pwd > ${box.path("where")}; ${stubborn(box.path("pids"))} wait` }]);
    const running = box.cli(["test", "config.json"]);
    await until(() => expect(pidsIn(box.path("pids"))[0]).toMatch(/\d/));
    running.kill("SIGINT");
    expect((await running).exitCode).toBe(130);
    await until(() => expect(pidsIn(box.path("pids")).map(isAlive)).toEqual([false]));
    expect(existsSync(pidsIn(box.path("where"))[0])).toBe(false);
  });
});
