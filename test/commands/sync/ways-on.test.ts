import { execFileSync } from "node:child_process";
import { chmodSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { describe, expect, test } from "vitest";
import { allRefs, commitFiles, git, gitBytes, show } from "../../helpers/git.js";
import { failure, Sandbox, shapes, warnings } from "../../helpers/sandbox.js";
import {
  cloneServer,
  filesOn,
  firstSync,
  imported,
  land,
  propose,
  pushCommit,
  served,
  serverOf,
  verifyServer,
} from "./served.js";

const sync = (box, options?) => box.sync(serverOf(box), options);

async function refusal(box) {
  const before = allRefs(serverOf(box));
  const { code, message } = await failure(sync(box));
  expect([code, allRefs(serverOf(box))]).toEqual(["refused", before]);
  return message;
}

/** Runs the command on a message's last line in a fresh clone, and pushes. */
function runLastLine(box, message) {
  const people = cloneServer(box);
  execFileSync("sh", ["-c", message.split("\n").at(-1)], { cwd: people, stdio: "pipe" });
  git(people, "push");
}

test("a renamed repository is not imported again, unless people say so", async () => {
  const box = new Sandbox();
  await served(box);
  renameSync(box.path("a"), box.path("legacy"));
  box.config(["legacy", "b"]);
  const message = await refusal(box);
  box.config([{ url: "legacy", name: /"name": "(\w+)"/.exec(message)[1] }, "b"]);
  expect((await sync(box)).status).toBe("unchanged");
  box.config(["legacy", "b"]);
  runLastLine(box, message);
  await sync(box);
  expect(filesOn(box)).toEqual(["a/f", "b/x", "legacy/f"]);
});

describe("a source that moves the folder which the filters take", () => {
  async function move(rules) {
    const box = new Sandbox();
    const a = box.repo("a").commit("A", { "pkg/src/f": "f", "pkg/src/g": "g", "docs/d": "d" });
    box.config([{ url: "a", ...rules }]);
    await box.sync(box.server());
    a.commit("Copy", { "lib/core/src/f": "f", "lib/core/src/g": "g" });
    await sync(box);
    a.commit("Move", { "pkg/src/f": null, "pkg/src/g": null }).commit("B", { "lib/core/h": "h" });
    return { box, message: await refusal(box) };
  }

  test("is refused under subdirectory, with the keys that follow it", async () => {
    const { box, message } = await move({ subdirectory: "pkg" });
    box.config([{ url: "a", ...JSON.parse(`{${/with ("include".*\})\./.exec(message)[1]}}`) }]);
    await sync(box);
    expect(filesOn(box)).toEqual(["a/h", "a/src/f", "a/src/g"]);
    await verifyServer(box);
  });

  test("is refused under include, until exclude names the new place", async () => {
    const { box, message } = await move({ include: ["pkg", "docs"] });
    box.config([{ url: "a", include: ["pkg", "docs"], exclude: [/add "([^"]+)" to "exclude"/.exec(message)[1]] }]);
    await sync(box);
    expect(filesOn(box)).toEqual(["a/docs/d"]);
  });
});

describe("a default branch that was rolled back", () => {
  /** The server forgets the commits since `to`. */
  function rollBack(box, to) {
    git(serverOf(box), "update-ref", "refs/heads/main", to);
    git(serverOf(box), "gc", "--prune=now");
  }

  test.each(shapes("interleave"))("goes on without the lost commits: %s", async (history) => {
    const box = new Sandbox();
    const { a } = await served(box, { history });
    const good = git(serverOf(box), "rev-parse", "main");
    pushCommit(box, "Secret", { secret: "1" });
    a.graph("B");
    await sync(box);
    a.graph("C T:A topic=T main=C");
    await sync(box);
    rollBack(box, good);
    runLastLine(box, await refusal(box));
    expect(warnings(await sync(box), "rolled-back")).toHaveLength(1);
    expect(filesOn(box)).toEqual(["a/B", "a/C", "a/f", "b/x"]);
    expect(imported(serverOf(box))).toBe("A B C merge-repos: import again x");
    expect((await sync(box)).status).toBe("unchanged");
    await verifyServer(box);
  });

  test("twice, with pull requests, goes on too", async () => {
    const box = new Sandbox();
    const { a } = await served(box);
    const good = git(serverOf(box), "rev-parse", "main");
    a.graph("B");
    await sync(box);
    a.graph("C");
    await propose(box);
    for (let round = 0; round < 2; round++) {
      rollBack(box, good);
      const { message } = await failure(propose(box));
      expect(message).not.toContain("defaultBranch");
      runLastLine(box, message);
      await propose(box);
      land(box, "merge");
    }
    await propose(box);
    expect(filesOn(box)).toEqual(["a/B", "a/C", "a/f", "b/x"]);
    await verifyServer(box);
  });

  test("past a new repo and new rules, goes on by a pull request", async () => {
    const box = new Sandbox();
    await served(box);
    const good = git(serverOf(box), "rev-parse", "main");
    box.repo("c", "y z tags/v1=y");
    box.config([{ url: "a", rename: { f: "g" } }, "b", "c"]);
    await sync(box, { acceptRules: ["a"] });
    rollBack(box, good);
    runLastLine(box, await refusal(box));
    await propose(box, { acceptRules: ["a"] });
    land(box, "merge");
    await propose(box);
    expect(filesOn(box)).toEqual(["a/g", "b/x", "c/y", "c/z"]);
    await verifyServer(box);
  });
});

test.each([
  ["after another commit", { "a/fix": "1" }, "B"],
  ["that also changed another folder", { "a/fix": "1", "b/fix": "1" }, undefined],
])("a commit that is sent to the source with its dates is imported: %s", async (_, files, upstream) => {
  const box = new Sandbox();
  const { a } = await served(box);
  if (upstream) a.graph(upstream);
  const [people, source] = [cloneServer(box), box.clone("a", "source")];
  commitFiles(people, "Fix", files);
  git(people, "push");
  gitBytes(
    source,
    ["am", "--committer-date-is-author-date"],
    gitBytes(people, ["format-patch", "-1", "--relative=a", "--stdout"]),
  );
  git(source, "push");
  expect(warnings(await sync(box), "copied-commits")).toHaveLength(1);
  expect(git(serverOf(box), "rev-parse", "main:a")).toBe(git(a.path, "rev-parse", "main^{tree}"));
  await verifyServer(box);
});

test("a deleted branch gets no warning if it was merged, and otherwise one", async () => {
  const box = new Sandbox();
  const { a } = await served(box);
  a.graph("P:A Q:A R:A S:A p=P q=Q r=R s=S main=A");
  await sync(box);
  land(box, "merge", { branch: "a/p" });
  git(serverOf(box), "branch", "-D", "a/q");
  a.ref("main", "R").ref("r", null).ref("s", null);
  expect((await sync(box)).warnings.map(({ message }) => /: (.*?)\./.exec(message)[1])).toEqual(["a/s", "a/q"]);
  expect(await sync(box)).toMatchObject({ status: "unchanged", warnings: [] });
  git(serverOf(box), "branch", "-D", "a/s");
  expect((await sync(box)).warnings).toHaveLength(1);
  expect((await sync(box)).warnings).toEqual([]);
});

test("a root file that a revert has brought back is still generated", async () => {
  const box = new Sandbox();
  const { a } = await served(box, { hoist: ["codeowners"] });
  const own = (name) => (a.commit(name, { CODEOWNERS: `* @${name}\n` }), sync(box));
  await own("one");
  await own("two");
  const people = cloneServer(box);
  git(people, "revert", "HEAD");
  git(people, "push");
  expect((await own("three")).warnings).toEqual([]);
  expect(show(serverOf(box), "main:CODEOWNERS")).toContain("@three");
});

test.each([
  ["has lost its refs folder", (dir) => rmSync(`${dir}/refs`, { recursive: true })],
  [
    "has a broken pack",
    (dir, pack) => (chmodSync(pack, 0o644), writeFileSync(pack, readFileSync(pack).fill(0, 20, 150))),
  ],
])("a clone in the cache that %s is cloned again", async (_, damage) => {
  const box = new Sandbox();
  await firstSync(box, { cacheDir: "cache", repos: [pathToFileURL(box.path("a")).href] });
  await sync(box);
  for (const name of readdirSync(box.path("cache"))) {
    const dir = box.path("cache", name, name.endsWith(".git") ? "" : "mirror.git");
    const packs = readdirSync(`${dir}/objects/pack`).map((file) => `${dir}/objects/pack/${file}`);
    damage(
      dir,
      packs.find((file) => file.endsWith(".pack") && readFileSync(file).length > 200),
    );
  }
  box.repos.a.graph("B");
  expect(warnings(await sync(box), "cache")).toHaveLength(1);
  expect(filesOn(box)).toEqual(["a/B", "a/f"]);
});

test.each([
  ["merge", []],
  ["squash", ["ref-removed"]],
])("an imported branch that is deleted after a %s is not warned of each night", async (how, codes) => {
  const box = new Sandbox();
  const { a } = await served(box);
  a.commit("T", { t: "t" }, { ref: "topic" });
  await box.sync(serverOf(box));
  land(box, how, { branch: "a/topic" });
  for (const expected of [codes, []]) {
    const report = await propose(box);
    expect([report.warnings.map(({ code }) => code), report.pullRequest.needed]).toEqual([expected, false]);
  }
});
