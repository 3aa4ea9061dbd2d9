import { readdirSync } from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { initConfig } from "../../../src/index.js";
import { fileOf, readGraph } from "../../../src/lib/git/history/revisions.js";
import { Git } from "../../../src/lib/git/run/git.js";
import { Processes } from "../../../src/lib/git/run/processes.js";
import { allRefs, commitFiles, git, paths, show } from "../../helpers/git.js";
import { failure, Sandbox, warnings } from "../../helpers/sandbox.js";

const WORKFLOW = "on: push\njobs:\n  test:\n    runs-on: ubuntu-latest\n    steps:\n      - run: make\n";

const synced = Sandbox.shared(async (box) => {
  box
    .repo("a", "A@1 B@2 S@3 C@4:B M@5:C,S done=S O@6:B open=O main=M")
    .tag("v1", "A")
    .commit("W", { ".github/workflows/ci.yml": WORKFLOW, CODEOWNERS: "* @one\n" }, { parents: ["M"] });
  box.repo("b", "X@2 Y@3");
  const repos = ["a", "b"].map((name) => `file://${box.path(name)}`);
  box.config({ hoist: ["codeowners"], repos });
  await box.sync(box.server());
});

/** A copy with a `sync` that also says which sources it cloned, and whether it fetched the monorepo's history. */
function night(config = {}) {
  const box = synced.copy();
  const server = box.path("server.git");
  const configure = (more) =>
    box.config({
      hoist: ["codeowners"],
      repos: ["a", "b"].map((name) => `file://${box.path(name)}`),
      ...config,
      ...more,
    });
  configure();
  const sync = async (options?) => {
    const commands = [];
    const report = await box.sync(server, { ...options, onCommand: (command) => commands.push(command) });
    const count = (start) => commands.filter((command) => command.startsWith(start)).length;
    return { ...report, clones: count("git clone"), mirrors: count("git init") };
  };
  const commit = (files) => {
    const clone = box.clone(server, `clone${box.list().length}`);
    commitFiles(clone, "Work", files);
    git(clone, "push");
  };
  return { box, ...box.repos, server, configure, sync, commit };
}

const QUIET = { status: "unchanged", clones: 0, mirrors: 0 };

test.each([{}, { dryRun: true }, { branch: "update" }])(
  "with nothing new and %j, no history is fetched, and the report is that of a whole sync",
  async (options) => {
    const { sync, configure, server } = night();
    const before = allRefs(server);
    const quiet = await sync(options);
    expect(quiet).toMatchObject(QUIET);
    expect(quiet.todo.map(({ code }) => code)).toContain("ci");
    configure({ cacheDir: "cache" });
    expect(await sync(options)).toEqual({ ...quiet, seconds: expect.any(Number), cached: true, clones: 2, mirrors: 1 });
    expect(allRefs(server)).toBe(before);
  },
);

test("people's commits need no history either", async () => {
  const { sync, commit } = night();
  commit({ "a/new": "1" });
  commit({ "tools/new": "2" });
  expect(await sync()).toMatchObject(QUIET);
});

test("a root file follows people's commits, although no source has moved", async () => {
  const { sync, commit, server } = night();
  commit({ "a/CODEOWNERS": "* @two\n" });
  expect(await sync()).toMatchObject({ status: "updated", clones: 0 });
  expect(show(server, "main:CODEOWNERS")).toContain("@two");
  expect(await sync()).toMatchObject(QUIET);
});

test("a root file that people edited stays, and one that they set back is generated again", async () => {
  const { sync, commit, server, a } = night();
  const first = show(server, "main:CODEOWNERS");
  a.commit("N", { CODEOWNERS: "* @new\n" });
  await sync();
  a.graph("Z");
  await sync();
  commit({ CODEOWNERS: "* @ours\n" });
  expect(await sync()).toMatchObject(QUIET);
  commit({ CODEOWNERS: first });
  expect(await sync()).toMatchObject({ status: "updated" });
  expect(show(server, "main:CODEOWNERS")).toContain("@new");
});

test("a name that --branch cannot have is refused", async () => {
  expect(await failure(night().sync({ branch: "merge-repos/a" }))).toMatchObject({ code: "usage" });
});

test("with part of the history, git gives no answer about a missing commit", async () => {
  const processes = new Processes();
  onTestFinished(() => processes.stop());
  const [repository, missing] = [new Git(synced.repos.b.path, processes), "1".repeat(40)];
  processes.isHistoryPartial = true;
  expect(await fileOf(repository, synced.repos.b.ids.Y, "other")).toBeUndefined();
  await expect(fileOf(repository, missing, "X")).rejects.toThrow(missing);
  await expect(fileOf(repository, `${synced.repos.b.ids.X}^`, "X")).rejects.toThrow("is missing");
  await expect(readGraph(repository, [missing], [])).rejects.toThrow(missing);
});

test("a new value of hoist takes effect", async () => {
  const { sync, server } = night({ hoist: ["codeowners", "workflows"] });
  expect(await sync()).toMatchObject({ status: "updated", clones: 0 });
  expect(paths(server)).toContain(".github/workflows/a-ci.yml");
  expect(await sync()).toMatchObject(QUIET);
});

test.each([
  ["a commit", (b) => b.graph("Z@9"), "main:b/Z"],
  ["a branch", (b) => b.ref("topic", "X"), "b/topic"],
  ["a tag", (b) => b.tag("v2", "X"), "b/v2"],
  ["a note", (b) => git(b.path, "notes", "add", "-m", "note", "main"), "refs/notes/commits"],
])("only the source that has got %s is cloned", async (_, change, name) => {
  const { sync, b, server } = night();
  change(b);
  expect(await sync()).toMatchObject({ status: "updated", clones: 1 });
  expect(git(server, "rev-parse", "--verify", name)).toHaveLength(40);
});

test("a source is cloned after all if new rules must be tried on its history", async () => {
  const { sync } = night({ defaults: { exclude: ["X"] } });
  expect((await failure(sync())).message).toMatch(/^b: .*--accept-rules/s);
});

test("a deleted branch is warned of once, unless it was merged, and the nights after are quiet", async () => {
  const { sync, a } = night();
  a.ref("open", null).ref("done", null);
  expect(warnings(await sync(), "ref-gone")).toEqual([expect.stringMatching(/monorepo: a\/open\.$/)]);
  expect(await sync()).toMatchObject({ ...QUIET, warnings: [] });
});

test("a tag that people have deleted is noticed", async () => {
  const { sync, server } = night();
  git(server, "tag", "-d", "a/v1");
  expect(warnings(await sync(), "ref-removed")).toHaveLength(1);
  expect(await sync()).toMatchObject(QUIET);
});

test("after a squash, a branch that people set back is rebuilt", async () => {
  const { box, a, server, sync } = night();
  a.commit("F", { F: "1" }).commit("K", { K: "1" }, { parents: ["F"], ref: "late" });
  await sync({ branch: "update" });
  const clone = box.clone(server, "clone");
  git(clone, "merge", "--squash", "origin/update");
  git(clone, "commit", "-m", "Squash");
  git(clone, "checkout", "a/late");
  commitFiles(clone, "Work", { "a/mine": "1" });
  git(clone, "push", "--all");
  await sync({ branch: "update" });
  git(server, "update-ref", "-d", "refs/heads/update");
  git(server, "update-ref", "refs/heads/a/late", "a/late~");
  expect(await sync({ branch: "update" })).toMatchObject({ status: "updated", mirrors: 1 });
  expect(git(server, "diff", "--name-only", "main...a/late")).toBe("a/K");
});

test("a default branch that was rolled back is refused", async () => {
  const { sync, server } = night();
  git(server, "update-ref", "refs/heads/main", "main~2");
  expect((await failure(sync())).message).toMatch(/main lacks/);
});

test("a server that sends no single commits gets a whole sync", async () => {
  const { box } = night();
  const { url } = await box.serve((request) => void delete request.headers["git-protocol"]);
  expect(await box.sync(`${url}/server.git`)).toMatchObject({ status: "unchanged", push: { refs: [] } });
});

test("a sync without a cache says how to get one", async () => {
  const { box, configure } = night();
  const sync = async () => (await box.cli(["sync", "config.json", "server.git"])).stdout;
  expect(await sync()).toContain('Set "cacheDir"');
  configure({ cacheDir: "cache" });
  expect(await sync()).not.toContain("cacheDir");
});

test("init gives remote sources a cache", () => {
  expect(initConfig(["https://example.com/a.git"]).cacheDir).toBe("cache");
});

test("the packs of a clone in the cache do not pile up, and git ignores the clone", async () => {
  const box = new Sandbox();
  const a = box.repo("a");
  box.config({ cacheDir: "cache", bare: true, repos: [`file://${a.path}`] });
  for (let index = 0; index < 14; index++) {
    a.graph(`C${index}`);
    await box.update();
  }
  expect(readdirSync(box.path("cache"), { recursive: true }).filter((name) => name.endsWith(".pack"))).toHaveLength(2);
  expect(paths(box.out)).toHaveLength(14);
  git(box.dir, "init");
  expect(git(box.dir, "status", "--porcelain", "cache")).toBe("");
});
