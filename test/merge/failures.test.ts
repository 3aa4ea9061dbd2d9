import { existsSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { expect, test, vi } from "vitest";
import { allObjects, allRefs, commitFiles, fsck, git, timeline, write } from "../helpers/git.js";
import { failure, Sandbox } from "../helpers/sandbox.js";
import { requireLogin, serveHttp } from "../helpers/servers.js";

const until = (check) => vi.waitFor(check, { timeout: 60_000 });
const isLinux = process.platform === "linux";

function processesNaming(text) {
  const read = (pid) => {
    try {
      return readFileSync(`/proc/${pid}/cmdline`, "utf8");
    } catch {
      return "";
    }
  };
  return readdirSync("/proc")
    .map(read)
    .filter((command) => command.includes(text));
}

function simple() {
  const box = new Sandbox();
  const a = box.repo("a", "A B");
  box.config([{ url: "a", exclude: ["A"] }]);
  return { box, a };
}

test.each([
  ["fast-import", "kill -9 $$", /git fast-import was killed by SIGKILL/],
  ["fast-import", "exit 0", /git fast-import ended before/],
  ["fast-export", "echo 'feature done'; exit 0", /ends before the "done"/],
  [
    "pack-objects",
    "echo 'fatal: write error: No space left on device' >&2; exit 128",
    /a: git pack-objects failed.*\n.*No space left on device/,
  ],
  ["read-tree", "exit 7", /git read-tree failed \(exit code 7\)/],
  ["version", "echo git version 2.30.1; exit", /git version 2.30.1 is too old/],
])("git %s failing with `%s` gives one message and leaves nothing", async (command, script, message) => {
  const { box, a } = simple();
  const before = [allRefs(a.path), allObjects(a.path)];
  const { exitCode, stderr } = await box.cli(["config.json", "--quiet"], {
    env: box.wrapGit(`case "$*" in *" ${command}"*) ${script};; esac`),
  });
  expect([exitCode, stderr]).toEqual([1, expect.stringMatching(message)]);
  expect(stderr).toMatch(/^error: (?!.*(error: .*error: .*error: |\n\s+at ))/s);
  expect([box.list(), allRefs(a.path), allObjects(a.path)]).toEqual([["a", "bin", "config.json"], ...before]);
});

test("a missing git gets a clear message", async () => {
  const { box } = simple();
  expect(await box.cli(undefined, { env: { PATH: box.dir } })).toMatchObject({
    exitCode: 1,
    stderr: expect.stringMatching(/git was not found.\nInstall git 2.39/),
  });
});

test.runIf(isLinux).each([
  ["SIGINT", 130],
  ["SIGTERM", 143],
])("%s during a stalled clone leaves no child and no file", async (signal, code) => {
  const box = new Sandbox();
  const { url, host, requests } = await serveHttp(box.dir, () => true);
  const run = box.cli([box.config([`${url}/a`]), "--json"]);
  await until(() => expect(requests).not.toEqual([]));
  expect(processesNaming(host)).not.toEqual([]);
  run.kill(signal);
  const { exitCode, stdout } = await run;
  expect([exitCode, JSON.parse(stdout).error.code, box.list()]).toEqual([code, "interrupted", ["config.json"]]);
  await until(() => expect(processesNaming(host)).toEqual([]));
});

test("a second run is refused while the first works; after a kill, the next one works and clears up", async () => {
  const { box } = simple();
  const first = box.cli(undefined, {
    env: box.wrapGit(
      `case "$*" in *staging*fast-import*) touch "${box.path("bin/waiting")}"; while kill -0 $PPID; do sleep 0.1; done; exit;; esac`,
    ),
  });
  await until(() => expect(existsSync(box.path("bin/waiting"))).toBe(true));
  expect((await failure(box.merge())).message).toMatch(/Another merge-repos \(process \d+\)/);
  first.kill("SIGKILL");
  await first;
  expect(box.list()[0]).toMatch(/^\.monorepo/);
  await box.merge();
  expect(box.list()).toEqual(["a", "bin", "config.json", "monorepo"]);
});

test("of runs that start together, one makes the output", async () => {
  const { box } = simple();
  const results = await Promise.allSettled([box.merge(), box.merge()]);
  expect([results.map(({ status }) => status).sort(), fsck(box.out)]).toEqual([["fulfilled", "rejected"], ""]);
});

test("a passing network error is retried; a refused login and a missing repository are not", async () => {
  const box = new Sandbox();
  box.repo("a", "A");
  const flaky = await serveHttp(box.dir, (_, response, number) => number === 1 && response.writeHead(503).end());
  await box.merge([`${flaky.url}/a`]);
  expect(timeline(box.out)).toBe("A");

  const locked = await serveHttp(box.dir, requireLogin("me:right"));
  const open = await serveHttp(box.dir);
  expect((await failure(box.merge([`${locked.url}/a`], { force: true }))).message).toMatch(
    /^a: cannot clone.*terminal prompts disabled/s,
  );
  expect((await failure(box.merge([`${open.url}/none`], { force: true }))).message).toMatch(
    /^none: cannot clone.*not found/s,
  );
  expect([locked.requests.length, open.requests.length, timeline(box.out)]).toEqual([1, 1, "A"]);
});

test.each([
  ["a commit", ({ out }) => commitFiles(out, "Mine", { f: "1" }), /commits or tags that merge-repos did not make/],
  ["a stash", ({ out }) => (write(out, { "a/B": "x" }), git(out, "stash")), /commits or tags/],
  [
    "a commit that an update took in",
    async (box, a) => (commitFiles(box.out, "Mine", { f: "1" }), a.graph("C"), await box.update()),
    /commits that people made/,
  ],
  ["a tag", ({ out }) => git(out, "tag", "mine"), /refs that merge-repos did not make/],
  ["an edit", ({ out }) => write(out, { "a/B": "x" }), /uncommitted files \(a\/B\)/],
  [
    "an ignored file",
    ({ out }) => write(out, { ".env": "x", ".git/info/exclude": ".env" }),
    /uncommitted files \(.env\)/,
  ],
  ["a source", (box) => box.config(["monorepo"]), /it holds the source/],
  [
    "the config",
    (box) => (write(box.out, { "c.json": '{"repos":["../a"],"output":"."}' }), (box.file = `${box.out}/c.json`)),
    /it holds the config/,
  ],
  ["no state", ({ out }) => git(out, "update-ref", "-d", "refs/merge-repos/state"), /did not make it/],
])("--force does not replace a folder with %s", async (_, spoil, message) => {
  const { box, a } = simple();
  await box.merge();
  await spoil(box, a);
  const before = allRefs(box.out);
  expect((await failure(box.merge(undefined, { force: true }))).message).toMatch(message);
  expect(allRefs(box.out)).toBe(before);
});

test("--force replaces an earlier result, through a link too", async () => {
  const { box, a } = simple();
  await box.merge();
  symlinkSync(box.out, box.path("link"));
  a.graph("C");
  await box.merge(undefined, { force: true, output: box.path("link") });
  expect([timeline(box.out), box.list()]).toEqual(["B C", ["a", "config.json", "link", "monorepo"]]);
});
