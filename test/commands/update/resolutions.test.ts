import { describe, expect, test } from "vitest";
import { commitFiles, git, lines, paths, refNames, show, write } from "../../helpers/git.js";
import { failure, Sandbox, shapes, warnings } from "../../helpers/sandbox.js";
import { firstRun, refusal, runDeclaration, TEXT } from "./first-run.js";

const edited = (word) => TEXT.replace("4", word);
const stops = (...args) => expect(() => git(...args)).toThrow();

async function raiseConflict(box, history) {
  const { a } = await firstRun(box, { history });
  commitFiles(box.out, "Ours", { "a/f": edited("ours") });
  a.commit("B", { f: edited("theirs"), B: "B" }, { hour: 3 });
  expect((await failure(box.update())).code).toBe("conflict");
}

function squash(out) {
  stops(out, "merge", "--squash", "merge-repos/a");
  commitFiles(out, "A message of our own", { "a/f": edited("both") });
}

function rebase(out) {
  stops(out, "rebase", "main", "merge-repos/a");
  write(out, { "a/f": edited("both") });
  git(out, "add", "-A");
  git(out, "-c", "core.editor=true", "rebase", "--continue");
  git(out, "checkout", "main");
  git(out, "merge", "--ff-only", "merge-repos/a");
}

describe.each(shapes("subtree"))("%s: a conflict", (history) => {
  const raised = Sandbox.shared((box) => raiseConflict(box, history));

  // A rebase replays commits path by path, so it needs them to have their files in the folder.
  test.each(history === "subtree" ? [squash] : [squash, rebase])(
    "that people resolve by %o is not raised again",
    async (resolve) => {
      const box = raised.copy();
      resolve(box.out);
      box.repos.a.graph("C");
      expect(warnings(await box.update(), "conflict-resolved")).toHaveLength(1);
      expect([paths(box.out), show(box.out, "main:a/f")]).toEqual([["a/B", "a/C", "a/f", "b/x"], edited("both")]);
      expect(lines(box.out, "rev-list", "main")).toContain(box.image(box.repos.a, "B"));
      expect(refNames(box.out)).toEqual(["refs/heads/main"]);
      await box.verify();
    },
  );
});

test("subtree: the files that a rebase of a conflict's branch has put at the root are named", async () => {
  const box = new Sandbox();
  const { a } = await firstRun(box, { history: "subtree" });
  commitFiles(box.out, "Ours", { "a/B": "ours" });
  a.graph("B");
  await failure(box.update());
  git(box.out, "rebase", "main", "merge-repos/a^0");
  git(box.out, "checkout", "-B", "main");
  expect((await failure(box.update())).message).toContain("has put its files at the root: B. Revert");
});

describe("a conflict that waits", () => {
  const raised = Sandbox.shared((box) => raiseConflict(box, "interleave"));

  test("is not taken as resolved by another edit of the file", async () => {
    const box = raised.copy();
    commitFiles(box.out, "More", { "a/f": edited("ours again") });
    expect((await failure(box.update())).code).toBe("conflict");
  });

  test("can be declared resolved with the command that the update prints", async () => {
    const box = raised.copy();
    commitFiles(box.out, "By hand", { "a/f": edited("both") });
    runDeclaration(box.out, (await failure(box.update())).message);
    await box.update();
    expect(show(box.out, "main:a/f")).toBe(edited("both"));
  });

  test("is followed by a new one if the source changes the resolved lines again", async () => {
    const box = raised.copy();
    squash(box.out);
    box.repos.a.commit("C", { f: edited("theirs again") });
    expect((await failure(box.update())).details.conflicts).toMatchObject([{ files: ["a/f"] }]);
  });

  test("gets its branch back on the server if people delete that without resolving it", async () => {
    const box = raised.copy();
    const server = box.server();
    await box.push(server);
    git(server, "branch", "-D", "merge-repos/a");
    const output = box.clone(server, "ci");
    await failure(box.update({ output }));
    await box.push("origin", { output });
    expect(refNames(server)).toContain("refs/heads/merge-repos/a");
  });

  test("is found resolved in a fresh clone after a squash on the server", async () => {
    const box = raised.copy();
    const server = box.server();
    await box.push(server);
    const people = box.clone(server, "people");
    git(people, "branch", "merge-repos/a", "origin/merge-repos/a");
    squash(people);
    git(people, "push");
    const output = box.clone(server, "ci");
    await box.update({ output });
    await box.push("origin", { output });
    expect([refNames(server), show(server, "main:a/f")]).toEqual([["refs/heads/main"], edited("both")]);
  });
});

describe("a conflict that is all the source changed", () => {
  const raised = Sandbox.shared(async (box) => {
    const { a } = await firstRun(box);
    commitFiles(box.out, "Ours", { "a/f": edited("ours") });
    a.commit("B", { f: edited("theirs") });
    await failure(box.update());
  });

  test.each(["ours", "both"])("is resolved by a squash that has %s, though its branch stays", async (word) => {
    const box = raised.copy();
    stops(box.out, "merge", "--squash", "merge-repos/a");
    commitFiles(box.out, "Squashed", { "a/f": edited(word) });
    expect(warnings(await box.update(), "conflict-resolved")).toHaveLength(1);
    expect([paths(box.out), show(box.out, "main:a/f")]).toEqual([["a/f", "b/x"], edited(word)]);
  });

  test("is not taken as resolved by a change of the disputed line, though its branch is gone", async () => {
    const box = raised.copy();
    commitFiles(box.out, "More", { "a/f": edited("both") });
    git(box.out, "branch", "-D", "merge-repos/a");
    expect((await failure(box.update())).code).toBe("conflict");
  });

  test("is resolved by a commit that has the source's folder, whatever came later", async () => {
    const box = raised.copy();
    commitFiles(box.out, "Take theirs", { "a/f": edited("theirs") });
    commitFiles(box.out, "More", { "a/f": edited("ours again") });
    await box.update();
    expect(show(box.out, "main:a/f")).toBe(edited("ours again"));
  });

  test("has a branch that only moves forward while it waits", async () => {
    const box = raised.copy();
    const first = git(box.out, "rev-parse", "merge-repos/a");
    box.repos.a.graph("C");
    await failure(box.update());
    expect(lines(box.out, "rev-list", "merge-repos/a")).toContain(first);
  });
});

/** Runs the merges that a conflict's message asks for, of which the last must stop. */
function mergeAsTold(out, message) {
  const merges = Array.from(message.matchAll(/^ {2}git (merge .*?) {4}/gm), ([, command]) => command.split(" "));
  for (const args of merges.slice(0, -1)) git(out, ...args);
  stops(out, ...merges.at(-1));
}

describe("between a resolution and the next update", () => {
  const raised = Sandbox.shared((box) => raiseConflict(box, "interleave"));

  test("a second conflict after a squash asks for merges that undo nothing", async () => {
    const box = raised.copy();
    squash(box.out);
    git(box.out, "rm", "a/B");
    commitFiles(box.out, "More", { "a/g": "ours" });
    box.repos.a.commit("C", { g: "theirs" });
    const { message } = await failure(box.update());
    expect(message).not.toContain("stopped at this conflict too");
    mergeAsTold(box.out, message);
    expect(git(box.out, "status", "--porcelain", "a", "b")).toBe("AA a/g");
    commitFiles(box.out, "Resolve", { "a/g": "both" });
    await box.update();
    expect(paths(box.out)).toEqual(["a/f", "a/g", "b/x"]);
    await box.verify();
  });

  test("a second conflict asks for no merge of a branch that still has people's resolution of the first", async () => {
    const box = raised.copy();
    squash(box.out);
    git(
      box.out,
      "branch",
      "--force",
      "merge-repos/a",
      git(box.out, "commit-tree", "-m", "Resolve", "-p", "merge-repos/a", "main^{tree}"),
    );
    box.repos.a.commit("C", { f: edited("theirs again") });
    expect((await failure(box.update())).message).not.toContain("git merge");
    git(box.out, "branch", "-D", "merge-repos/a");
    mergeAsTold(box.out, (await failure(box.update())).message);
  });

  test("the source may amend the commit that people merged", async () => {
    const box = raised.copy();
    stops(box.out, "merge", "merge-repos/a");
    commitFiles(box.out, "Resolve", { "a/f": edited("theirs") });
    box.repos.a.commit("Amended", { f: edited("theirs"), more: "1" }, { parents: ["A"] });
    await box.update();
    expect(paths(box.out)).toContain("a/more");
    await box.verify();
  });

  test("a move of the folder is refused, and the steps that it names work", async () => {
    const box = raised.copy();
    stops(box.out, "merge", "merge-repos/a");
    commitFiles(box.out, "Resolve", { "a/f": edited("both") });
    git(box.out, "mv", "a", "z");
    const move = commitFiles(box.out, "Move", {});
    expect(await refusal(box)).toMatch(/Move it back, finish the update, and then move it again/);
    git(box.out, "revert", move);
    await box.update();
    git(box.out, "cherry-pick", move);
    box.config([{ url: "a", dir: "z" }, "b"]);
    await box.update();
    expect(show(box.out, "main:z/f")).toBe(edited("both"));
  });

  test("a rule that alters the merged commits is refused until it is taken out", async () => {
    const box = raised.copy();
    stops(box.out, "merge", "merge-repos/a");
    commitFiles(box.out, "Resolve", { "a/f": edited("both") });
    box.config([{ url: "a", exclude: ["B"] }, "b"]);
    expect(await refusal(box)).toMatch(/imported twice. Undo that change/);
    box.config(["a", "b"]);
    expect((await box.update()).status).toBe("updated");
  });

  test("a squash is found although the state, as in format 1, has no record of the conflict", async () => {
    const box = raised.copy();
    git(box.out, "update-ref", "refs/merge-repos/state", "refs/merge-repos/state^");
    stops(box.out, "merge", "--squash", "merge-repos/a");
    write(box.out, { "a/f": edited("both") });
    git(box.out, "commit", "-a", "--no-edit");
    expect(warnings(await box.update(), "conflict-resolved")).toHaveLength(1);
  });
});

test.each(shapes("merge"))(
  "%s: a conflict after a move of the folder names the files that git would wrongly keep",
  async (history) => {
    const box = new Sandbox();
    const a = box.repo("a").commit("A", { f: TEXT, g: "g", h: "h", ours: "we delete", theirs: "they delete" });
    await box.merge({ repos: ["a"], history });
    git(box.out, "mv", "a", "z");
    git(box.out, "rm", "-f", "z/ours");
    commitFiles(box.out, "Move", { "z/f": edited("ours") });
    a.commit("B", { f: edited("theirs"), theirs: null });
    box.config({ repos: [{ url: "a", dir: "z" }], history });
    expect((await failure(box.update())).message).toMatch(/--no-commit.*one side deleted them: z\/theirs, z\/ours\./s);
  },
);

describe("when people resolve one night's conflict after the next night has moved its branch on", () => {
  const raised = Sandbox.shared(async (box) => {
    await raiseConflict(box, "interleave");
    git(box.out, "branch", "first", "merge-repos/a");
    box.repos.a.commit("C", { f: edited("their fix") });
    await failure(box.update());
  });

  test.each([["--squash"], ["--no-ff"]])("by git merge %s, the newer change is not taken as resolved", async (flag) => {
    const box = raised.copy();
    stops(box.out, "merge", flag, "first");
    commitFiles(box.out, "Resolve", { "a/f": edited("both") });
    expect((await failure(box.update())).details.conflicts).toMatchObject([{ files: ["a/f"] }]);
  });

  test("a squash that has a newer change too resolves both", async () => {
    const box = raised.copy();
    box.repos.a.graph("D");
    await failure(box.update());
    squash(box.out);
    expect(warnings(await box.update(), "conflict-resolved")).toHaveLength(1);
  });
});
