import { renameSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { allRefs, commitFiles, git, paths, refNames, subjects } from "../../helpers/git.js";
import { failure, Sandbox, warnings } from "../../helpers/sandbox.js";
import { firstRun, refusal, runQuoted } from "./first-run.js";

async function pushFirstRuns(box) {
  const { a } = await firstRun(box);
  a.graph("S:A topic=S idle=S tags/v1=S B:A main=B");
  await box.update();
  git(box.server(), "config", "uploadpack.allowFilter", "true");
  await box.push(box.path("server.git"));
}

const pushed = Sandbox.shared(pushFirstRuns);

function clone(box, name, ...flags) {
  git(box.dir, "clone", ...flags, `file://${box.path("server.git")}`, name);
  return box.path(name);
}

async function sync(box, output) {
  const report = await box.update({ output });
  await box.push("origin", { output });
  return report;
}

describe("with people's commit on an imported branch, and news in the source", () => {
  let expected;
  const busy = Sandbox.shared(async (box) => {
    await pushFirstRuns(box);
    const people = clone(box, "people", "--branch", "a/topic");
    commitFiles(people, "Ours", { ours: "1" });
    git(people, "push");
    box.repos.a.graph("T:S topic=T C:B main=C");
  });

  test.each([
    [[]],
    [["--single-branch", "--no-tags"]],
    [["--filter=blob:none"]],
    [["--filter=tree:0", "--single-branch"]],
    [["--bare"]],
    [["--origin", "upstream"]],
  ])("a clone made with %j leaves the server as any other does", async (flags) => {
    const box = busy.copy();
    const [server, output] = [box.path("server.git"), clone(box, "ci", ...flags)];
    await box.update({ output });
    await box.push(server, { output });
    expect([subjects(server, "a/topic"), subjects(server, "merge-repos-upstream/a/topic")]).toEqual([
      "A S Ours",
      "A S T",
    ]);
    expect(allRefs(server)).toBe((expected ??= allRefs(server)));
    await box.verify({ output: clone(box, "check", ...flags) });
  });
});

describe("a long-lived clone", () => {
  test("takes up what another job has imported meanwhile", async () => {
    const box = pushed.copy();
    const old = clone(box, "old");
    await sync(box, old);
    box.repos.a.graph("C:B T:S topic=T main=C");
    await sync(box, clone(box, "other"));
    box.repos.a.graph("D:C U:T topic=U main=D");
    await sync(box, old);
    expect([subjects(box.path("server.git"), "main"), subjects(box.path("server.git"), "a/topic")]).toEqual([
      "A x B C D",
      "A S T U",
    ]);
  });

  test("does not bring back a branch that people deleted on the server", async () => {
    const box = pushed.copy();
    const [server, old] = [box.path("server.git"), clone(box, "old")];
    box.repos.a.graph("T:S topic=T main=B");
    await sync(box, old);
    git(server, "branch", "-D", "a/topic");
    box.repos.a.graph("C:B");
    await sync(box, old);
    expect(refNames(server)).toEqual(["refs/heads/a/idle", "refs/heads/main", "refs/tags/a/v1"]);
  });

  test("does not bring back a commit or a branch of people's that they removed on the server", async () => {
    const box = pushed.copy();
    const [server, people] = [box.path("server.git"), clone(box, "people")];
    commitFiles(people, "Secret", { secret: "1" });
    git(people, "push", "origin", "main", "main:theirs");
    const old = clone(box, "old");
    git(old, "branch", "theirs", "origin/theirs");
    git(people, "push", "--force", "origin", "main~:main", ":theirs");
    git(old, "fetch");
    box.repos.a.graph("C:B");
    await sync(box, old);
    expect(subjects(server, "main")).toBe("A x B C");
    expect(refNames(server)).not.toContain("refs/heads/theirs");
  });

  test("that has the last run's tip, which origin has lost, is refused, and the step that it names works", async () => {
    const box = pushed.copy();
    const [server, old] = [box.path("server.git"), clone(box, "old")];
    const people = clone(box, "people");
    git(people, "reset", "--hard", "main~");
    commitFiles(people, "Ours", { ours: "1" });
    git(people, "push", "--force");
    box.repos.a.graph("C:B");
    runQuoted(old, await refusal(box, old));
    await sync(box, old);
    expect(paths(server)).toEqual(["a/B", "a/C", "a/f", "b/x", "ours"]);
  });

  test("is brought up to origin's tip by a conflict, so that the merge which it asks for meets it", async () => {
    const box = pushed.copy();
    const [old, people] = [clone(box, "old"), clone(box, "people")];
    const theirs = commitFiles(people, "Ours", { "a/f": "ours" });
    git(people, "push");
    box.repos.a.commit("C", { f: "theirs" });
    expect((await failure(box.update({ output: old }))).code).toBe("conflict");
    expect(git(old, "rev-parse", "HEAD")).toBe(theirs);
  });

  test("is refused while a deleted branch that is in a new one's way is checked out", async () => {
    const box = pushed.copy();
    const old = clone(box, "old", "--branch", "a/topic");
    git(box.path("server.git"), "branch", "-D", "a/topic");
    box.repos.a.ref("topic", null).graph("T:S topic/one=T main=B");
    expect(await refusal(box, old)).toContain("Check out another branch");
    git(old, "checkout", "main");
    await sync(box, old);
    expect(subjects(box.path("server.git"), "a/topic/one")).toBe("A S T");
  });

  test("with an update that another job overtook is refused, and a fresh clone works", async () => {
    const box = pushed.copy();
    const old = clone(box, "old");
    box.repos.a.graph("C:B");
    await box.update({ output: old });
    box.repos.a.graph("D");
    await sync(box, clone(box, "other"));
    expect(await refusal(box, old)).toMatch(/never pushed.*Update a fresh clone/);
    expect((await box.update({ output: clone(box, "fresh") })).status).toBe("unchanged");
  });
});

test.each(["--depth=1", "--no-checkout"])(
  "a clone made with %s is refused, and the step that it names works",
  async (flag) => {
    const box = pushed.copy();
    const output = clone(box, "ci", flag);
    box.repos.a.graph("C:B T:S topic=T main=C");
    runQuoted(output, await refusal(box, output));
    await sync(box, output);
    expect(subjects(box.path("server.git"), "a/topic")).toBe("A S T");
  },
);

describe("when origin cannot be reached", () => {
  async function cutOff(...flags) {
    const box = pushed.copy();
    const output = clone(box, "ci", ...flags);
    await box.update({ output });
    renameSync(box.path("server.git"), box.path("away"));
    box.repos.a.graph("C:B");
    return { box, output };
  }

  test("a clone that has every ref is updated, with a warning", async () => {
    const { box, output } = await cutOff();
    expect(warnings(await box.update({ output }), "origin")).toHaveLength(1);
  });

  test("a partial clone that lacks objects is refused, and a full one works", async () => {
    const box = pushed.copy();
    box.repos.a.graph("C:B");
    const [output, full] = [clone(box, "ci", "--filter=blob:none"), clone(box, "full")];
    for (const path of [output, full]) git(path, "fetch", "origin", "refs/merge-repos/*:refs/merge-repos/*");
    renameSync(box.path("server.git"), box.path("away"));
    expect(await refusal(box, output)).toMatch(/partial clone.*Use a full clone/);
    expect((await box.update({ output: full })).status).toBe("updated");
  });

  test("a clone that lacks a branch is refused until origin is back", async () => {
    const { box, output } = await cutOff("--single-branch");
    expect(await refusal(box, output)).toMatch(/lacks a\/idle.*origin cannot be reached/);
    renameSync(box.path("away"), box.path("server.git"));
    expect((await box.update({ output })).status).toBe("updated");
  });
});

test("when a branch's new commits never reached the server, verify fails and the next update brings them", async () => {
  const box = pushed.copy();
  const server = box.path("server.git");
  box.repos.a.graph("T:S topic=T main=B");
  await box.update();
  git(box.out, "push", server, "main", "refs/merge-repos/state");
  const output = clone(box, "ci");
  expect((await failure(box.verify({ output }))).message).toMatch(/"a\/topic" never got the source's last commits/);
  await sync(box, output);
  expect(subjects(server, "merge-repos-upstream/a/topic")).toBe("A S T");
  await box.verify({ output: clone(box, "check") });
});

describe("after people renamed the default branch on the server", () => {
  async function rename() {
    const box = pushed.copy();
    const [server, old] = [box.path("server.git"), clone(box, "old")];
    git(server, "branch", "-m", "main", "trunk");
    box.repos.a.graph("C:B");
    return { box, server, old };
  }

  test("a long-lived clone is refused until the config follows, and never makes the old branch again", async () => {
    const { box, server, old } = await rename();
    expect(await refusal(box, old)).toContain('Set "defaultBranch" to one of: trunk.');
    box.config({ repos: ["a", "b"], defaultBranch: "trunk" });
    await sync(box, old);
    box.repos.a.graph("D");
    await sync(box, old);
    expect(subjects(server, "trunk")).toBe("A x B C D");
    expect(refNames(server)).not.toContain("refs/heads/main");
  });

  test("a push from an output that has no origin is refused", async () => {
    const { box, server } = await rename();
    await box.update();
    expect((await failure(box.push(server))).message).toMatch(/no longer has its default branch "main".*trunk/);
  });
});

test("an update that was rebased is not pushed, and a fresh clone works", async () => {
  const box = pushed.copy();
  const [server, output, people] = [box.path("server.git"), clone(box, "ci"), clone(box, "people")];
  box.repos.a.graph("C:B");
  await box.update({ output });
  commitFiles(people, "Ours", { ours: "1" });
  git(people, "push");
  git(output, "pull", "--rebase");
  const before = allRefs(server);
  expect((await failure(box.push("origin", { output }))).message).toMatch(/Update a fresh clone/);
  expect(allRefs(server)).toBe(before);
  await sync(box, clone(box, "fresh"));
  expect(subjects(server, "main")).toBe("A x B Ours C");
});

test("commits reach the server beside branches that people pushed between the update and the push", async () => {
  const box = pushed.copy();
  const [server, output, people] = [
    box.path("server.git"),
    clone(box, "ci"),
    clone(box, "people", "--branch", "a/topic"),
  ];
  box.repos.a.graph("T:S topic=T N:B new=N main=B");
  await box.update({ output });
  commitFiles(people, "Ours", { ours: "1" });
  git(people, "push", "origin", "HEAD", "HEAD:a/new");
  expect((await failure(box.push("origin", { output }))).message).toMatch(/a\/new.*a\/topic/s);
  expect(["topic", "new"].map((name) => subjects(server, `merge-repos-upstream/a/${name}`))).toEqual([
    "A S T",
    "A x B N",
  ]);
  box.repos.a.graph("U:T topic=U main=B");
  await sync(box, output);
  await sync(box, output);
  expect([subjects(server, "a/topic"), subjects(server, "merge-repos-upstream/a/topic")]).toEqual([
    "A S Ours",
    "A S T U",
  ]);
});
