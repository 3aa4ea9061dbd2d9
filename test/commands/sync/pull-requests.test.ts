import { describe, expect, test } from "vitest";
import { allRefs, commitFiles, git, paths, refNames, show, timeline } from "../../helpers/git.js";
import { failure, Sandbox, shapes, warnings } from "../../helpers/sandbox.js";
import { TEXT } from "../update/first-run.js";
import {
  cloneServer,
  imported,
  land,
  ownRefs,
  propose,
  proposed,
  pushCommit,
  removeHook,
  served,
  serverOf,
  setHook,
  verifyServer,
} from "./served.js";

const edit = (...changes) => changes.reduce((text, line) => text.replace(`${line}\n`, `${line} changed\n`), TEXT);

async function openPullRequest(box, config?) {
  await served(box, config);
  box.repos.a.commit("B", { f: edit(1), B: "B" }, { hour: 3 }).tag("v1", "B");
  return propose(box);
}

let opened;
const open = Sandbox.shared(async (box) => (opened = await openPullRequest(box)));

describe("a sync with a branch", () => {
  test("leaves the default branch and its state alone", () => {
    expect(timeline(serverOf(open))).toBe("A x");
    expect(JSON.parse(show(serverOf(open), "refs/merge-repos/state:state.json")).runs).toHaveLength(1);
  });

  test("pushes the result there, with its tags", () => {
    expect(proposed(open)).toBe("A x B *");
    expect(refNames(serverOf(open))).toContain("refs/tags/a/v1");
  });

  test("names the commit of each source that it moves in a file", () => {
    expect(paths(serverOf(open), "sync").filter((path) => path.startsWith("."))).toEqual([".merge-repos/a"]);
    expect(show(serverOf(open), "sync:.merge-repos/a")).toBe(`a ${open.repos.a.ids.B}\n`);
  });

  test("asks for a merge commit", () => {
    expect(opened.pullRequest).toEqual({ branch: "sync", needed: true });
    expect(warnings(opened, "pull-request")).toEqual([expect.stringContaining("with a merge commit")]);
  });

  test("on an empty remote pushes only that branch, and carries on once it is the default one", async () => {
    const box = open.copy();
    const server = box.server("empty.git");
    await box.sync(server, { branch: "sync" });
    box.repos.a.graph("C");
    await box.sync(server, { branch: "sync" });
    expect(refNames(server)).toEqual(["refs/heads/sync", "refs/tags/a/v1"]);
    git(server, "branch", "main", "sync");
    expect((await box.sync(server)).status).toBe("unchanged");
  });
});

describe("while the pull request is open", () => {
  test("a run with nothing new pushes nothing, although the default branch has moved", async () => {
    const box = open.copy();
    pushCommit(box, "P", { p: "1" });
    expect(await propose(box)).toMatchObject({ push: { refs: [] }, pullRequest: { needed: true } });
  });

  test("a later run adds to it, and keeps people's commits on both branches", async () => {
    const box = open.copy();
    pushCommit(box, "P", { p: "1" });
    pushCommit(box, "Q", { q: "1" }, "sync");
    box.repos.a.graph("C");
    await propose(box);
    expect(proposed(box)).toBe("A x B * Q Merge main into sync C *");
    expect(ownRefs(serverOf(box))).toHaveLength(2);
  });

  test("a new commit that conflicts with the default branch is a conflict, to resolve on the branch", async () => {
    const box = open.copy();
    pushCommit(box, "P", { "a/f": edit(7) });
    box.repos.a.commit("C", { f: edit(1).replace("7", "other") });
    expect(await failure(propose(box))).toMatchObject({
      code: "conflict",
      message: expect.stringContaining("on an up-to-date sync"),
    });
    const people = cloneServer(box);
    git(people, "checkout", "sync");
    git(people, "merge", "--no-edit", "-X", "theirs", "origin/merge-repos/a");
    git(people, "push");
    await propose(box);
    land(box, "merge");
    expect(imported(serverOf(box))).toBe("A B C P x");
    await verifyServer(box);
  });

  test("a default branch that conflicts with it is named", async () => {
    const box = open.copy();
    pushCommit(box, "P", { "a/f": TEXT.replace("1", "ours") });
    expect(warnings(await propose(box), "branch-behind")).toEqual([expect.stringContaining("a/f")]);
  });

  test("a tag that people deleted stays deleted", async () => {
    const box = open.copy();
    git(serverOf(box), "tag", "--delete", "a/v1");
    box.repos.a.graph("C");
    await propose(box);
    expect(refNames(serverOf(box))).toEqual(["refs/heads/main", "refs/heads/sync"]);
  });

  test("an update of the default branch is refused", async () => {
    const box = open.copy();
    expect((await failure(box.sync(serverOf(box)))).message).toContain("sync --branch sync");
    expect((await failure(box.update({ output: cloneServer(box) }))).code).toBe("refused");
  });

  test("a push of another update is refused", async () => {
    const box = open.copy();
    const clone = cloneServer(box);
    git(clone, "fetch", "origin", "refs/merge-repos/state:refs/merge-repos/state");
    git(clone, "remote", "remove", "origin");
    git(clone, "tag", "--delete", "a/v1");
    box.repos.b.graph("y");
    await box.update({ output: clone });
    expect((await failure(box.push(serverOf(box), { output: clone }))).message).toContain("would import commits twice");
    expect(allRefs(serverOf(box))).toBe(allRefs(serverOf(open)));
  });

  test("a branch that people rebased is built on", async () => {
    const box = open.copy();
    pushCommit(box, "P", { p: "1" });
    git(box.path("people"), "checkout", "sync");
    git(box.path("people"), "rebase", "main");
    git(box.path("people"), "push", "--force");
    box.repos.a.graph("C");
    expect(warnings(await propose(box), "history-left-out")).toHaveLength(1);
    land(box, "merge");
    expect(imported(serverOf(box))).toBe("A B C P x");
    await verifyServer(box);
  });

  test("a branch that people filled with something else is not forced", async () => {
    const box = open.copy();
    const people = cloneServer(box);
    commitFiles(people, "Other", { other: "1" });
    git(people, "push", "--force", "origin", "main:sync");
    expect((await failure(propose(box))).message).toContain("Rename or delete that branch");
    git(serverOf(box), "branch", "--move", "sync", "other");
    await propose(box);
    expect(proposed(box)).toBe("A x B *");
  });
});

test("a pull request that was closed, with its branch deleted, is pushed again", async () => {
  const box = open.copy();
  git(serverOf(box), "update-ref", "-d", "refs/heads/sync");
  pushCommit(box, "P", { "a/f": TEXT.replace("1", "ours") });
  expect(warnings(await propose(box), "branch-restored")).toHaveLength(1);
  expect(proposed(box)).toBe("A x B *");
});

test("a pull request's branch that people reset is moved forward again, with a warning", async () => {
  const box = open.copy();
  git(serverOf(box), "branch", "--force", "sync", "main");
  expect(warnings(await propose(box), "branch-restored")).toEqual([expect.stringContaining("was reset")]);
  expect(proposed(box)).toBe("A x B *");
});

test("a run that never reached the branch is not taken for one that may have been squashed", async () => {
  const box = open.copy();
  land(box, "squash");
  box.repos.a.graph("C");
  setHook(box, "pre-receive", "mkdir once");
  await failure(box.sync(serverOf(box), { branch: "sync", maxRefs: 1 }));
  removeHook(box, "pre-receive");
  expect(warnings(await propose(box), "branch-restored")).toEqual([expect.stringContaining("was interrupted")]);
});

test("a default branch that was renamed while a pull request is open is offered by its new name", async () => {
  const box = open.copy();
  git(serverOf(box), "branch", "--move", "main", "trunk");
  expect((await failure(propose(box))).message).toContain('set "defaultBranch" to one of: trunk.');
});

test("a refusal keeps the warning that the default branch could not be merged in", async () => {
  const box = open.copy();
  pushCommit(box, "Q", { q: "1" }, "sync");
  const people = cloneServer(box);
  git(people, "mv", "a", "moved");
  commitFiles(people, "Move", {});
  git(people, "push");
  box.config([{ url: "a", dir: "moved" }, "b"]);
  expect(warnings((await failure(propose(box))).details, "branch-behind")).toHaveLength(1);
});

describe("once the pull request is merged", () => {
  test("a fresh clone verifies at once", async () => {
    const box = open.copy();
    land(box, "merge");
    expect((await verifyServer(box)).commits).toBe(3);
  });

  test("the next run moves the state, and needs no pull request", async () => {
    const box = open.copy();
    land(box, "merge");
    expect(await propose(box)).toMatchObject({
      push: { refs: ["refs/merge-repos/state"] },
      pullRequest: { needed: false },
    });
    expect(ownRefs(serverOf(box))).toEqual(["refs/merge-repos/state"]);
  });

  test("the next one starts from the default branch", async () => {
    const box = open.copy();
    land(box, "merge", { deletes: false });
    box.repos.a.graph("C");
    await propose(box);
    expect(git(serverOf(box), "rev-parse", "sync~2")).toBe(git(serverOf(box), "rev-parse", "main"));
  });
});

describe("a pull request that is squashed or rebased", () => {
  test.each([
    ["squash", true, "A C P Squash x"],
    ["squash", false, "A C P Squash x"],
    ["rebase", true, "A B C P x"],
  ])(
    "after a %s (branch deleted: %s), the next run says what was left out, and carries on",
    async (how, deletes, subjects) => {
      const box = open.copy();
      pushCommit(box, "P", { p: "1" });
      land(box, how, { deletes });
      box.repos.a.graph("C");
      expect(warnings(await propose(box), "history-left-out")).toEqual([
        expect.stringContaining("left out: 1 commit (B)"),
      ]);
      land(box, "merge");
      expect(imported(serverOf(box))).toBe(subjects);
      expect(warnings(await propose(box), "history-left-out")).toEqual([]);
      expect((await verifyServer(box)).notCompared).toContainEqual(
        expect.stringContaining("that history is not on main"),
      );
    },
  );

  test.each(shapes("subtree"))(
    "%s: the source can change those lines again, after people changed others",
    async (history) => {
      const box = new Sandbox();
      await openPullRequest(box, { history });
      land(box, "squash");
      pushCommit(box, "P", { "a/f": edit(1, 7) });
      box.repos.a.commit("C", { f: TEXT.replace("1", "again") });
      await propose(box);
      land(box, "merge");
      expect(show(serverOf(box), "main:a/f")).toBe(edit(7).replace("1", "again"));
      await verifyServer(box);
    },
  );

  test("is recognised although people changed the same lines before the squash", async () => {
    const box = open.copy();
    pushCommit(box, "Fix", { "a/f": TEXT.replace("1", "fixed") }, "sync");
    land(box, "squash");
    const report = await propose(box);
    expect(warnings(report, "history-left-out")).toEqual([expect.stringContaining("Check a/f")]);
    expect(report.pullRequest.needed).toBe(false);
  });

  test("keeps a later commit that undoes part of what was squashed", async () => {
    const box = open.copy();
    const forge = cloneServer(box, "forge");
    box.repos.a.commit("Undo", { f: TEXT });
    await propose(box);
    git(forge, "merge", "--squash", "origin/sync");
    git(forge, "commit", "-m", "Squash");
    git(forge, "push");
    expect((await propose(box)).pullRequest.needed).toBe(true);
    land(box, "merge");
    expect(show(serverOf(box), "main:a/f")).toBe(TEXT);
  });
});
