import { spawnSync } from "node:child_process";
import { rmSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { exportRepos, lookupHashes } from "../../../src/index.js";
import {
  allObjects,
  allRefs,
  commitFiles,
  fsck,
  git,
  messageOf,
  paths,
  refNames,
  show,
  timeline,
} from "../../helpers/git.js";
import { failure, SHAPES, shapes, warnings } from "../../helpers/sandbox.js";
import { bothSides, history, TEXT } from "./both-sides.js";

const people = (dir, rev) => git(dir, "log", "-1", "--date=raw", "--format=%an %ae %ad %cn %ce %cd", rev);

describe.each(SHAPES)("%s", (shape) => {
  test("a commit goes on top of the signed original, and does not come back", async () => {
    const { a, server, send, inMonorepo, expectSettled } = await bothSides({ history: shape });
    inMonorepo("Only b", { "b/other": "of b" });
    const made = inMonorepo("Both", { "a/new": "of a", "b/more": "of b", root: "of the root" });
    const before = allRefs(server);
    const { repos } = await send();

    const tip = git(a.path, "rev-parse", "main");
    expect(repos).toMatchObject([
      { status: "exported", commits: [{ id: tip, from: made }], refs: [{ old: a.ids.A, new: tip }] },
    ]);
    expect(git(a.path, "rev-parse", "main^@")).toBe(a.ids.A);
    expect(people(a.path, "main")).toBe(people(server, made));
    expect(allObjects(a.path)).not.toMatch(/of b|of the root|Only b/);
    expect(allRefs(server)).toBe(before);
    expect((await expectSettled()).drift.map(({ repo }) => repo)).toEqual(["b"]);
  });

  test("work on both sides meets in a merge, whose first parent is the source's", async () => {
    const { a, server, sync, send, stopped, inMonorepo, inSource, expectSettled } = await bothSides({ history: shape });
    inMonorepo("Ours", { "a/f": TEXT.replace("line 1\n", "ours\n") });
    inSource("Theirs", { f: TEXT.replace("line 18\n", "theirs\n") });
    expect(await stopped()).toMatch(/^a: The branch "main" of a has commits that the monorepo lacks.*merge-repos sync/);
    await sync();
    await send();
    expect(timeline(a.path)).toBe("A Theirs Merge a");
    expect(history(a.path)).toBe("A, Merge a, Ours, Theirs");
    expect(git(a.path, "rev-parse", "main:")).toBe(git(server, "rev-parse", "main:a"));
    await expectSettled();
  });

  test("a source's commit on top of an exported one changes no other folder, and merges from the right base", async () => {
    const { server, sync, send, inMonorepo, inSource, expectSettled } = await bothSides({ history: shape });
    inMonorepo("One", { "a/f": TEXT.replace("line 1\n", "one\n"), "b/kept": "kept", root: "kept" });
    await send();
    inSource("Two", { f: TEXT.replace("line 1\n", "two\n") });
    inMonorepo("Three", { "a/g": "three" });
    await sync();
    expect(show(server, "main:a/f")).toContain("two\n");
    expect(paths(server)).toEqual(["a/f", "a/g", "b/kept", "b/x", "root"]);
    const image = git(server, "log", "--format=%H", "--grep=Two", "main");
    expect(git(server, "show", "--format=", "--name-only", image)).toBe(shape === "subtree" ? "f" : "a/f");
    await send();
    await expectSettled();
  });
});

test("a merge stays only if both sides change the folder", async () => {
  const { a, send, inClone } = await bothSides();
  const merge = (name, onTopic, onMain) =>
    inClone("server.git", (clone) => {
      git(clone, "checkout", "-B", "topic");
      commitFiles(clone, `${name} topic`, { [`${onTopic}/${name}-topic`]: "" });
      git(clone, "checkout", "main");
      commitFiles(clone, `${name} main`, { [`${onMain}/${name}-main`]: "" });
      git(clone, "merge", "--no-ff", "-m", `${name} merge`, "topic");
    });
  merge("one", "a", "b");
  merge("two", "b", "a");
  merge("three", "a", "a");
  await send();
  expect(timeline(a.path)).toBe("A one topic two main three main three merge");
  expect(git(a.path, "log", "-1", "--format=%s", "main^2")).toBe("three topic");
});

test("a change and its revert are exported, although the source has moved on meanwhile", async () => {
  const { a, sync, send, inMonorepo, inSource, expectSettled } = await bothSides();
  inMonorepo("Add", { "a/g": "g" });
  inMonorepo("Revert", { "a/g": null });
  inSource("Theirs", { h: "h" });
  await sync();
  await send();
  expect(history(a.path)).toBe("A, Add, Merge a, Revert, Theirs");
  await expectSettled();
});

test("commits that share all their metadata are told apart", async () => {
  const { a, server, sync, send, inClone } = await bothSides();
  const inOneSecond = (repo, path, ...texts) =>
    inClone(repo, (clone) => {
      process.env.GIT_AUTHOR_DATE = process.env.GIT_COMMITTER_DATE = "1700000000 +0000";
      for (const text of texts) commitFiles(clone, "Change", { [path]: text });
    });
  inOneSecond("server.git", "a/g", "1", "2", "1", "3");
  await send();
  inOneSecond("a", "g", "2");
  await sync();
  expect(show(server, "main:a/g")).toBe("2");
  expect([history(a.path), history(server)]).toEqual([`A${", Change".repeat(5)}`, `A${", Change".repeat(5)}, x`]);
});

test("the hashes do not depend on how often the export has run, nor on how the monorepo is read", async () => {
  const tips = [];
  for (const isStepwise of [true, false]) {
    const { box, a, server, send, sync, inMonorepo } = await bothSides();
    for (const name of ["g", "h"]) {
      inMonorepo(name, { [`a/${name}`]: name });
      if (isStepwise) await send().then(() => sync());
    }
    await exportRepos(box.file, undefined, { output: box.clone(server, "clone") });
    tips.push(git(a.path, "rev-parse", "main"));
  }
  expect(tips[0]).toBe(tips[1]);
});

describe("a commit that was sent by hand", () => {
  const sendPatch = ({ box, inClone }, commit) => {
    git(box.path("server.git-clone"), "format-patch", "--relative=a", "-1", commit, `--output=${box.path("patch")}`);
    inClone("a", (clone) => git(clone, "am", box.path("patch")));
  };

  test.each(shapes("interleave"))("%s: is left out, and its neighbours go", async (shape) => {
    const sides = await bothSides({ history: shape });
    const { a, server, sync, send, inMonorepo, inSource, expectSettled } = sides;
    inMonorepo("Before", { "a/before": "" });
    const fix = inMonorepo("Fix", { "a/f": TEXT.replace("line 1\n", "fixed\n") });
    inMonorepo("After", { "a/after": "" });
    inSource("Theirs", { f: TEXT.replace("line 18\n", "theirs\n") });
    sendPatch(sides, fix);
    await sync();
    await send();
    expect(history(a.path)).toBe("A, After, Before, Fix, Merge a, Theirs");
    expect(git(a.path, "show", "--format=", "--name-only", ":/After")).toBe("after");
    expect(git(a.path, "rev-parse", "main:")).toBe(git(server, "rev-parse", "main:a"));
    await expectSettled();
    inSource("Later", { later: "" });
    await sync();
    await expectSettled();
  });

  test("as a copy of the files is continued without a merge", async () => {
    const { a, sync, send, inMonorepo, inSource } = await bothSides();
    inMonorepo("One", { "a/one": "" });
    inMonorepo("Two", { "a/two": "" });
    inMonorepo("Three", { "a/three": "" });
    inSource("Copy", { one: "", two: "" });
    await sync();
    await send();
    expect(history(a.path)).toBe("A, Copy, Three");
  });
});

test.each(["squash", "rebase"])(
  "a conflict that was resolved by a %s does not send the source's commit back",
  async (how) => {
    const { a, server, sync, send, inMonorepo, inSource, inClone, expectSettled } = await bothSides();
    inMonorepo("Ours", { "a/f": "ours\n" });
    inSource("Theirs", { f: "theirs\n", g: "g" });
    expect((await failure(sync())).code).toBe("conflict");
    inClone("server.git", (clone) => {
      if (how === "squash") git(clone, "merge", "--squash", "-Xtheirs", "origin/merge-repos/a");
      if (how === "squash") git(clone, "commit", "-m", "Squash");
      else git(clone, "cherry-pick", "-Xtheirs", "main..origin/merge-repos/a");
    });
    await sync();
    await send();
    expect(history(a.path)).toMatch(/^A, (Merge a, Ours, )?Theirs$/);
    expect(git(a.path, "rev-parse", "main:")).toBe(git(server, "rev-parse", "main:a"));
    await expectSettled();
  },
);

test("a conflict that people have merged must be synced before the next export", async () => {
  const { a, sync, send, stopped, inMonorepo, inSource, inClone, expectSettled } = await bothSides();
  inMonorepo("Ours", { "a/f": "ours\n" });
  inSource("Theirs", { f: "theirs\n" });
  await failure(sync());
  inClone("server.git", (clone) => git(clone, "merge", "-m", "Resolve", "-Xours", "origin/merge-repos/a"));
  expect(await stopped()).toContain("has commits that the monorepo lacks");
  await sync();
  await send();
  expect(timeline(a.path)).toBe("A Theirs Resolve");
  await expectSettled();
});

test("an update that was pushed without its state is not imported twice behind an export", async () => {
  const { box, b, server, sync, send, inMonorepo } = await bothSides();
  b.commit("y", { y: "" });
  box.clone(server, box.out);
  await box.update();
  git(box.out, "push", "origin", "main");
  inMonorepo("Ours", { "a/g": "" });
  await send();
  await sync();
  expect(history(server)).toBe("A, Ours, x, y");
  await box.verify({ output: box.clone(server, "proof") });
});

test("what the source has force-pushed away does not return, even if an old branch there has it", async () => {
  const { a, sync, send, stopped, inMonorepo, expectSettled } = await bothSides({
    prepare: ({ a }) => a.commit("Leak", { key: "secret" }).ref("stale", "Leak"),
  });
  inMonorepo("Ours", { "a/ours": "" });
  a.commit("Clean", { clean: "" }, { parents: ["A"] });
  expect(await stopped()).toContain("--accept-rewrite a");
  await sync({ acceptRewrite: ["a"] });
  const report = await send();
  expect(history(a.path)).toBe("A, Clean, Merge a");
  expect(paths(a.path)).toEqual(["clean", "f", "ours"]);
  expect(warnings(report, "export-squashed")).toHaveLength(1);
  await expectSettled();
});

describe("a folder that was born in the monorepo", () => {
  const more = [{ name: "n", dir: "libs/n", exportTo: "{name}.git" }];
  const born = () => bothSides({ more, prepare: ({ box }) => box.server("n.git") });

  test.runIf(spawnSync("git", ["subtree", "-h"]).stdout.includes("split"))(
    "gets the hashes of git subtree split",
    async () => {
      const { box, send, inMonorepo, expectSettled } = await born();
      inMonorepo("Start\n\nWith a body, and ümlauts.", { "libs/n/one": "1", "a/g": "" });
      inMonorepo("Elsewhere", { "libs/other": "" });
      await send();
      inMonorepo("Go on", { "libs/n/one": "2", "libs/n/deep/two": "2" });
      await send();
      const split = git(box.path("server.git-clone"), "subtree", "split", "-q", "--prefix=libs/n");
      expect(git(box.path("n.git"), "rev-parse", "main")).toBe(split);
      expect(fsck(box.path("n.git"))).toBe("");
      expect((await expectSettled()).compared.join()).toContain("exported commit");
    },
  );

  test("is followed when it moves", async () => {
    const { box, configure, send, inMonorepo, inClone } = await born();
    inMonorepo("Start", { "libs/n/one": "1" });
    await send();
    inMonorepo("Before", { "libs/n/two": "2" });
    inClone("server.git", (clone) => [git(clone, "mv", "libs/n", "n"), git(clone, "commit", "-m", "Move")]);
    inMonorepo("After", { "n/three": "3" });
    expect((await exportRepos(box.file, box.path("server.git"))).error.message).toContain('has no folder "libs/n"');
    configure(undefined, [{ ...more[0], dir: "n" }]);
    await send();
    expect(timeline(box.path("n.git"))).toBe("Start Before After");
  });

  test("stops at someone's commit in its repository, which verify names too, and the others still go", async () => {
    const { box, a, server, send, inMonorepo, inClone } = await born();
    inMonorepo("Start", { "libs/n/one": "1" });
    await send();
    inClone("n.git", (clone) => commitFiles(clone, "Stray", { stray: "" }));
    inMonorepo("Both", { "libs/n/two": "2", "a/g": "" });
    const { exitCode, stderr, stdout } = await box.cli(["export", "config.json", server, "--json"]);
    expect([exitCode, JSON.parse(stdout).repos.map(({ status }) => status)]).toEqual([1, ["exported", "stopped"]]);
    expect(stderr).toContain('error: n: The branch "main" of n.git has commits that the monorepo lacks');
    expect([history(a.path), history(box.path("n.git"))]).toEqual(["A, Both", "Start, Stray"]);
    expect((await failure(box.verify({ output: box.clone(server, "proof") }))).message).toContain("which is no export");
  });

  test("needs no repository and no variable until it is exported", async () => {
    const { box, server } = await bothSides({ more: [{ name: "n", dir: "n", exportTo: "${NOT_SET}/n.git" }] });
    const { notCompared } = await box.verify({ output: box.clone(server, "proof") });
    expect(notCompared).toContain('n: the repository of "exportTo", as it cannot be read');
    expect(await failure(exportRepos(box.file, server))).toMatchObject({
      code: "config",
      message: expect.stringContaining("repos[2].exportTo"),
    });
  });
});

test("a source at the root keeps its own root files, and gets none of the generated ones", async () => {
  const { a, server, sync, send, stopped, inMonorepo, inSource, inClone, expectSettled } = await bothSides({
    keys: { dir: "." },
    files: { ".git-blame-ignore-revs": "# of a\n" },
    hoist: ["mailmap", "blameIgnoreRevs"],
    prepare: ({ b }) => b.commit("y", { ".mailmap": "B <b@example.com>\n", ".git-blame-ignore-revs": "# of b\n" }),
  });
  const mailmap = `${show(server, "main:.mailmap")}Edited <e@example.com>\n`;
  inMonorepo("Ours", { g: "g", "b/more": "of b", ".mailmap": mailmap });
  await send();
  expect(paths(a.path)).toEqual([".git-blame-ignore-revs", "f", "g"]);
  expect(allObjects(a.path)).not.toMatch(/of b|Edited/);

  inSource("Clean", { h: "h" });
  await sync();
  inMonorepo("Ours again", { f: "ours\n" });
  await send();
  inSource("Theirs", { f: "theirs\n" });
  inMonorepo("Clash", { f: "clash\n" });
  expect((await failure(sync())).code).toBe("conflict");
  inClone("server.git", (clone) => git(clone, "merge", "--no-edit", "-Xtheirs", "origin/merge-repos/a"));
  await sync();
  await send();
  expect(show(server, "main:.mailmap")).toBe(mailmap);
  expect(show(server, "main:.git-blame-ignore-revs")).toContain("# of b");
  await expectSettled();

  inMonorepo("Edit", { ".git-blame-ignore-revs": "# edited\n" });
  expect(await stopped()).toContain('".git-blame-ignore-revs" is generated');
});

test("a dry run says what would go, and pushes nothing", async () => {
  const { box, a, server, inMonorepo } = await bothSides();
  inMonorepo("Fixes #12", { "a/g": "" });
  const { stdout, stderr } = await box.cli(["export", "config.json", server, "--dry-run", "--only", "a"]);
  expect(stdout).toMatch(/^Would export 1 commit to 1 repository.*\n\nRepos\n {2}a {2}a {2}1 commit: main\n\nDry run/);
  expect(stderr).toContain('warning: a (1 commit): Messages have references such as "Fixes #12"');
  expect(history(a.path)).toBe("A");
  expect((await box.cli(["export", "config.json", "--only", "b"])).stderr).toContain('no repo "b" with "exportTo"');
});

test("messages lose what an import adds, and the monorepo's issues keep their address", async () => {
  const keys = { messagePrefix: "[{name}] ", originTrailer: true, issueReferences: "acme/a" };
  const { box, a, server, inMonorepo, expectSettled } = await bothSides({ keys });
  inMonorepo(`[a] Fixes #12 and acme/a#3\n\nSource-Commit: a@${a.ids.A}`, { "a/g": "" });
  const clone = box.clone(server, "clone");
  git(clone, "fetch", "origin", "refs/merge-repos/state:refs/merge-repos/state");
  // Nothing listens on that port, so the clone's own refs count.
  git(clone, "remote", "set-url", "origin", "http://127.0.0.1:1/acme/mono.git");
  const report = await exportRepos(box.file, undefined, { output: clone });
  expect(messageOf(a.path, "main")).toBe("Fixes acme/mono#12 and #3\n");
  expect(warnings(report, "issue-references")).toEqual([]);
  await expectSettled();
});

test("lookup knows an exported commit, before the next sync and after it", async () => {
  const { box, a, server, sync, send, inMonorepo } = await bothSides();
  const made = inMonorepo("Ours", { "a/g": "" });
  await send();
  const old = git(a.path, "rev-parse", "main");
  for (const isRecorded of [false, true]) {
    if (isRecorded) await sync();
    rmSync(box.out, { recursive: true, force: true });
    box.clone(server, box.out);
    const results = await lookupHashes(box.file, [old, made.slice(0, 10)]);
    expect(results.map(({ matches }) => matches)).toEqual(
      ["old", "new"].map((matched) => [{ repo: "a", matched, old, new: made, kind: "exported" }]),
    );
    expect((await box.verify()).commits).toBe(3);
  }
  expect(JSON.parse(show(server, "refs/merge-repos/state:state.json")).format).toBe(4);
  expect(refNames(server)).toEqual(["refs/heads/main"]);
});

test.each([
  ["files", { "a/g": "other" }, "Ours", /differs from the source's/],
  ["message", { "a/g": "g" }, "Other", /has a different message/],
])("verify does not believe a state that pairs commits with other %s", async (_, files, message, fault) => {
  const { box, server, sync, send, inMonorepo } = await bothSides();
  const made = inMonorepo("Ours", { "a/g": "g" });
  await send();
  await sync();
  box.clone(server, box.out);
  git(box.out, "checkout", "-b", "other", "main^");
  const date = git(server, "log", "-1", "--format=%ad", "--date=raw", made);
  Object.assign(process.env, { GIT_AUTHOR_DATE: date, GIT_COMMITTER_DATE: date });
  const other = commitFiles(box.out, message, files);
  for (const name of ["GIT_AUTHOR_DATE", "GIT_COMMITTER_DATE"]) delete process.env[name];
  git(box.out, "fetch", "origin", "refs/merge-repos/state");
  git(box.out, "checkout", "FETCH_HEAD");
  const forged = commitFiles(box.out, "Forged", { "runs/1/0": show(box.out, "HEAD:runs/1/0").replace(made, other) });
  git(box.out, "update-ref", "refs/merge-repos/state", forged);
  git(box.out, "checkout", "main");
  expect((await failure(box.verify())).message).toMatch(fault);
});
