import { describe, expect, test } from "vitest";
import { lookupHashes } from "../../../src/index.js";
import { commitFiles, git, lines, paths, refNames, show } from "../../helpers/git.js";
import { failure, Sandbox, shapes, warnings } from "../../helpers/sandbox.js";
import { runDeclaration, TEXT } from "../update/first-run.js";
import { cloneServer, filesOn, imported, land, propose, pushCommit, served, serverOf, verifyServer } from "./served.js";

const rev = (box, name) => git(serverOf(box), "rev-parse", name);
const stateOf = (box) => JSON.parse(show(serverOf(box), "refs/merge-repos/state:state.json"));

const open = Sandbox.shared(async (box) => {
  await served(box);
  box.repos.a.graph("B@3 C@4").tag("v1", "C");
  await propose(box);
});

describe("a landing is known by its marker", () => {
  test("although a reviewer removed a file, which then stays out", async () => {
    const box = open.copy();
    pushCommit(box, "Not here", { "a/C": null }, "sync");
    land(box, "squash");
    box.repos.a.graph("D");
    expect(warnings(await propose(box), "history-left-out")).toEqual([expect.stringContaining("Check a/C,")]);
    expect(filesOn(box, "sync")).toEqual(["a/B", "a/D", "a/f", "b/x"]);
  });

  test("although people have deleted the marker and the changes since", async () => {
    const box = open.copy();
    land(box, "squash");
    pushCommit(box, "Undo", { ".merge-repos": null, "a/B": null, "a/C": null });
    expect((await propose(box)).pullRequest.needed).toBe(false);
  });

  test("although the sources' commits change nothing in all", async () => {
    const box = new Sandbox();
    await served(box);
    box.repos.a.graph("B").commit("Revert", { B: null });
    await propose(box);
    land(box, "squash");
    expect((await propose(box)).pullRequest.needed).toBe(false);
  });

  test("and without that and with edits, the sync asks, with a step that works", async () => {
    const box = open.copy();
    pushCommit(box, "Not here", { "a/C": null, ".merge-repos": null }, "sync");
    land(box, "squash");
    const [message] = warnings(await propose(box), "branch-restored");
    const people = cloneServer(box);
    runDeclaration(people, message);
    git(people, "push", "origin", "main:declared");
    land(box, "squash", { branch: "declared" });
    box.repos.b.graph("y");
    await propose(box);
    expect(paths(serverOf(box), "sync")).toEqual([".merge-repos/b", "a/B", "a/f", "b/x", "b/y"]);
  });

  test("and so it does if the branch is still there, and the default branch has one of its files", async () => {
    const box = open.copy();
    pushCommit(box, "Not here", { "a/C": null, ".merge-repos": null }, "sync");
    land(box, "squash", { deletes: false });
    pushCommit(box, "More", { more: "1" }, "sync");
    const report = await propose(box);
    expect(warnings(report, "branch-overlaps")).toEqual([expect.stringMatching(/too: a\/B\. .*mkdir/)]);
  });

  test("but commits that were pushed to its branch afterwards are not overwritten", async () => {
    const box = open.copy();
    land(box, "squash", { deletes: false });
    pushCommit(box, "Too late", { late: "1" }, "sync");
    box.repos.a.graph("D");
    expect((await failure(propose(box))).message).toMatch(/did not land with it: Too late\. .* rename the branch/);
    git(serverOf(box), "branch", "--move", "sync", "late");
    await propose(box);
    expect(imported(serverOf(box), "sync")).toBe("A D Squash x");
  });
});

test("a direct sync adds no marker and keeps format 2, and keeps one current that is there", async () => {
  const box = new Sandbox();
  await served(box);
  box.repos.a.graph("B");
  await box.sync(serverOf(box));
  expect([paths(serverOf(box)), stateOf(box).format]).toEqual([["a/B", "a/f", "b/x"], 2]);
  box.repos.a.graph("C");
  await propose(box);
  land(box, "merge");
  box.repos.a.graph("D");
  box.repos.b.graph("y");
  await box.sync(serverOf(box));
  expect(git(serverOf(box), "grep", "", "main", "--", ".merge-repos")).toBe(
    `main:.merge-repos/a:a ${box.repos.a.ids.D}`,
  );
  expect(stateOf(box).format).toBe(3);
});

test("a source at the root neither loses the markers nor takes them for people's changes", async () => {
  const box = new Sandbox();
  await served(box, { repos: [{ url: "a", dir: "." }, "b"] });
  box.repos.b.graph("y");
  await propose(box);
  land(box, "squash");
  box.repos.a.graph("B");
  await propose(box);
  expect(lines(serverOf(box), "log", "--format=%s", "--name-only", "main..sync")).toEqual([
    "Record the imported commits",
    ".merge-repos/a",
    "B",
    "B",
  ]);
  land(box, "rebase");
  pushCommit(box, "Edit", { B: "ours" });
  const files = [{ path: "B", change: "modified", commits: [rev(box, "main")] }];
  expect((await verifyServer(box)).drift).toEqual([{ repo: "a", dir: ".", files }]);
});

test.each(shapes("linear").filter((shape) => shape !== "subtree"))(
  "%s: each rebase applies only its own commits",
  async (history) => {
    const box = new Sandbox();
    await served(box, { history });
    for (const name of ["B", "C", "D"]) {
      box.repos.a.graph(name);
      await propose(box);
      land(box, "rebase");
      pushCommit(box, "Delete", { [`a/${name}`]: null });
    }
    expect([filesOn(box), imported(serverOf(box))]).toEqual([["a/f", "b/x"], "A B C D Delete Delete Delete x"]);
    await verifyServer(box);
  },
);

describe("after a squash", () => {
  let report, before;
  const box = Sandbox.shared(async () => {
    await served(box, { replaceRefs: true });
    box.repos.b.graph("debug@3");
    box.repos.a.graph("B@4 F@5 H@6:B fix=F held=H main=B").tag("v1", "F");
    await propose(box);
    pushCommit(box, "Mine", { "a/mine": "1" }, "a/held");
    land(box, "squash");
    pushCommit(box, "Delete", { "b/debug": null });
    before = { tag: rev(box, "a/v1"), held: rev(box, "a/held"), squash: rev(box, "main~") };
    report = await propose(box);
  });

  test("an imported branch is rebuilt on the squash, with its source's files", () => {
    expect(warnings(report, "branch-rebuilt")).toEqual([expect.stringMatching(/: a\/fix\.$/)]);
    expect([rev(box, "a/fix~"), rev(box, "a/fix:a")]).toEqual([before.squash, box.repos.a.tree(box.repos.a.files.F)]);
  });

  test("one that someone has committed to stays, and is named with the files that merging it would bring back", () => {
    expect(rev(box, "a/held")).toBe(before.held);
    expect(warnings(report, "branch-outdated")).toEqual([expect.stringContaining("again: a/held.")]);
    expect(report.warnings.filter(({ code }) => code === "branch-undoes")).toMatchObject([
      { repo: "a", message: expect.stringContaining('"a/held"'), paths: ["b/debug"] },
    ]);
  });

  test("a tag stays where it is, and a replace ref follows its commit", () => {
    expect(rev(box, "a/v1")).toBe(before.tag);
    expect(rev(box, `refs/replace/${box.repos.a.ids.F}`)).toBe(rev(box, "a/fix"));
  });

  test("lookup knows a left-out commit and where it landed, and both images of a rebuilt one", async () => {
    const hashes = [box.repos.a.ids.B, rev(box, "a/v1^{commit}"), rev(box, "a/fix")];
    const results = await lookupHashes(box.file, hashes, { output: cloneServer(box) });
    expect(results.map(({ matches }) => matches)).toMatchObject([
      [{ new: rev(box, "a/v1~"), landedIn: before.squash }],
      [{ old: box.repos.a.ids.F }],
      [{ old: box.repos.a.ids.F }],
    ]);
  });

  test("the monorepo verifies, and the next sync pushes nothing", async () => {
    await verifyServer(box);
    expect((await propose(box)).push.refs).toEqual([]);
  });
});

describe("a pull request whose branch people rebase, and then squash", () => {
  const rebased = Sandbox.shared(async (box) => {
    await served(box);
    box.repos.a.graph("B@3 F@4 fix=F main=B");
    await propose(box);
    pushCommit(box, "P", { p: "1" });
    git(box.path("people"), "rebase", "main", "origin/sync");
    git(box.path("people"), "push", "--force", "origin", "HEAD:sync");
  });

  test.each([true, false])("is not built on again (a run in between: %s)", async (isSeen) => {
    const box = rebased.copy();
    if (isSeen) await propose(box);
    land(box, "squash", { deletes: false });
    pushCommit(box, "Delete", { "a/B": null });
    box.repos.b.graph("y");
    const report = await propose(box);
    expect(report.warnings.filter(({ message }) => /Check|undo/.test(message))).toEqual([]);
    for (const branch of ["sync", "a/fix"]) land(box, "merge", { branch });
    expect([imported(serverOf(box)), filesOn(box)]).toEqual([
      "A Delete F P Squash x y",
      ["a/F", "a/f", "b/x", "b/y", "p"],
    ]);
    await verifyServer(box);
  });
});

test("a branch that starts in the middle of a squash is named if it would conflict in a file that it never changed", async () => {
  const box = new Sandbox();
  await served(box);
  box.repos.a.commit("B", { f: "first" }).commit("C", { f: "second" }).graph("F:B fix=F main=C");
  await propose(box);
  land(box, "squash");
  const conflicts = expect.objectContaining({ code: "branch-conflicts", paths: ["a/f"] });
  expect((await propose(box)).warnings).toContainEqual(conflicts);
});

describe("a branch from a commit whose squash was edited", () => {
  const edited = Sandbox.shared(async (box) => {
    await served(box);
    box.repos.a.graph("B@3 C@4").commit("D", { B: null }).graph("F:D M:C fix=F middle=M main=D");
    await propose(box);
    pushCommit(box, "Not here", { "a/C": null }, "sync");
    land(box, "squash");
    report = await propose(box);
  });
  let report;

  test.each(["merge", "squash", "rebase"])("brings only its own commit by a %s", async (how) => {
    const box = edited.copy();
    land(box, how, { branch: "a/fix" });
    expect(filesOn(box)).toEqual(["a/F", "a/f", "b/x"]);
  });

  test("keeps its source's files if it starts in the middle of the squash, and the warning names those that would come back", () => {
    expect(filesOn(edited, "a/middle")).toEqual(["a/B", "a/C", "a/M", "a/f", "b/x"]);
    expect(report.warnings.filter(({ code }) => code === "branch-undoes")).toMatchObject([
      { message: expect.stringContaining('"a/middle"'), paths: ["a/B", "a/C"] },
    ]);
  });

  test("verifies", () => verifyServer(edited));
});

test("a conflict that is squashed on a protected branch is not proposed again", async () => {
  const box = new Sandbox();
  await served(box);
  pushCommit(box, "Ours", { "a/f": TEXT.replace("4", "ours") });
  box.repos.a.commit("B", { f: TEXT.replace("4", "theirs") });
  await failure(propose(box));
  const people = cloneServer(box);
  expect(() => git(people, "merge", "--squash", "origin/merge-repos/a")).toThrow();
  commitFiles(people, "Resolve", { "a/f": TEXT.replace("4", "both") });
  git(people, "push");
  expect((await propose(box)).pullRequest.needed).toBe(false);
  expect(refNames(serverOf(box))).toEqual(["refs/heads/main"]);
  box.repos.a.graph("C");
  await propose(box);
  land(box, "rebase");
  expect([imported(serverOf(box)), paths(serverOf(box))]).toEqual([
    "A C Ours Resolve x",
    [".merge-repos/a", "a/C", "a/f", "b/x"],
  ]);
  expect((await verifyServer(box)).commits).toBe(4);
});

test("a conflict's branch that people merge after its pull request was squashed counts as resolved", async () => {
  const box = open.copy();
  pushCommit(box, "Ours", { "a/f": TEXT.replace("4", "ours") });
  box.repos.a.commit("D", { f: TEXT.replace("4", "theirs"), unwanted: "1" });
  await failure(propose(box));
  land(box, "squash");
  const people = cloneServer(box);
  git(people, "merge", "-s", "ours", "--no-edit", "origin/merge-repos/a");
  git(people, "push");
  box.repos.a.graph("E");
  await propose(box);
  expect(filesOn(box, "sync")).toEqual(["a/B", "a/C", "a/E", "a/f", "b/x"]);
  await propose(box);
  land(box, "merge");
  await verifyServer(box);
});

test("with subtree history, a rebase is warned of, and its stray files are named until they are gone", async () => {
  const box = new Sandbox();
  await served(box, { history: "subtree" });
  box.repos.a.graph("B");
  expect(warnings(await propose(box), "pull-request")).toEqual([expect.stringContaining("Never rebase it")]);
  land(box, "rebase");
  expect((await propose(box)).warnings).toContainEqual(expect.objectContaining({ code: "stray-files", paths: ["B"] }));
  pushCommit(box, "Revert", { B: null });
  expect(warnings(await propose(box), "stray-files")).toEqual([]);
  land(box, "squash");
  expect([(await propose(box)).pullRequest.needed, filesOn(box)]).toEqual([false, ["a/B", "a/f", "b/x"]]);
});

describe("an open pull request is made again", () => {
  test("without a commit that was taken off the default branch, which no ref keeps then", async () => {
    const box = open.copy();
    pushCommit(box, "Oops", { secret: "1" });
    const oops = rev(box, "main");
    box.repos.a.graph("D");
    await propose(box);
    git(serverOf(box), "branch", "--force", "main", "main~");
    expect(warnings(await propose(box), "branch-redone")).toEqual([
      expect.stringContaining("(Oops), which change secret"),
    ]);
    expect(lines(serverOf(box), "rev-list", "--all")).not.toContain(oops);
    land(box, "merge");
    expect(imported(serverOf(box))).toBe("A B C D x");
    await verifyServer(box);
  });

  test("but only once people's commits on it are out of the way", async () => {
    const box = open.copy();
    pushCommit(box, "Oops", { secret: "1" });
    pushCommit(box, "Mine", { mine: "1" }, "sync");
    box.repos.a.graph("D");
    await propose(box);
    git(serverOf(box), "branch", "--force", "main", "main~");
    expect(warnings(await propose(box), "branch-unsafe")).toEqual([expect.stringMatching(/secret.*delete the branch/)]);
    git(serverOf(box), "branch", "--move", "sync", "saved");
    await propose(box);
    expect(imported(serverOf(box), "sync")).toBe("A B C D x");
  });

  test("in the new place of a folder that people moved", async () => {
    const box = open.copy();
    const people = cloneServer(box);
    git(people, "mv", "a", "moved");
    commitFiles(people, "Move", {});
    git(people, "push");
    expect((await failure(propose(box))).message).toContain('Set "dir": "moved"');
    box.config([{ url: "a", dir: "moved" }, "b"]);
    await propose(box);
    land(box, "squash");
    expect(filesOn(box)).toEqual(["b/x", "moved/B", "moved/C", "moved/f"]);
    await verifyServer(box);
  });

  test("or withdrawn, if people deleted its folder and take the repo out of the config", async () => {
    const box = open.copy();
    pushCommit(box, "Delete", { a: null });
    expect((await failure(propose(box))).message).toContain("take the repo out of the config");
    box.config(["b"]);
    expect((await propose(box)).pullRequest.needed).toBe(false);
    expect(refNames(serverOf(box))).toEqual(["refs/heads/main", "refs/tags/a/v1"]);
    await verifyServer(box);
  });

  test("on another branch, if that is asked for", async () => {
    const box = open.copy();
    box.repos.a.graph("D");
    await propose(box, { branch: "second" });
    land(box, "squash");
    const report = await propose(box, { branch: "third" });
    expect(warnings(report, "branch-superseded")).toEqual([
      expect.stringContaining('Close the pull request from "second"'),
    ]);
    expect(imported(serverOf(box), "third")).toBe("A D Squash x");
  });

  test("without the part of it that was squashed", async () => {
    const box = open.copy();
    git(serverOf(box), "branch", "earlier", "sync");
    box.repos.a.graph("D").tag("v2", "D");
    await propose(box);
    land(box, "squash", { branch: "earlier" });
    pushCommit(box, "Delete", { "a/B": null });
    await propose(box);
    land(box, "rebase");
    expect([imported(serverOf(box)), filesOn(box)]).toEqual(["A D Delete Squash x", ["a/C", "a/D", "a/f", "b/x"]]);
    await verifyServer(box);
  });
});
