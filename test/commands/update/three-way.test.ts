import { describe, expect, test, vi } from "vitest";
import { commitFiles, git, paths, show } from "../../helpers/git.js";
import { failure, Sandbox, shapes } from "../../helpers/sandbox.js";
import { firstRun, TEXT } from "./first-run.js";

const edited = (word) => TEXT.replace("4", word);

describe.each(shapes("interleave"))(
  "%s: people delete a file that its source edits, and a later source has one like it",
  (history) => {
    let error;
    const box = Sandbox.shared(async () => {
      const a = box.repo("a").commit("A", { LICENSE: TEXT, code: "a" }, { hour: 1 });
      box.repo("b").commit("x", { LICENSE: TEXT }, { hour: 2 });
      await box.merge({ repos: ["a", "b"], history });
      git(box.out, "rm", "a/LICENSE");
      commitFiles(box.out, "Delete", {});
      a.commit("B", { LICENSE: edited("theirs") });
      error = await failure(box.update());
    });

    test("that is a conflict in the source's own file", () => {
      expect(error.details.conflicts).toMatchObject([{ repo: "a", files: ["a/LICENSE"] }]);
    });

    test("the merge that it asks for leaves the other source's file alone", async () => {
      const copy = box.copy();
      expect(() => git(copy.out, .../git (merge .*merge-repos\/a) /.exec(error.message)[1].split(" "))).toThrow();
      git(copy.out, "rm", "a/LICENSE");
      commitFiles(copy.out, "Resolve", {});
      await copy.update();
      expect([paths(copy.out), show(copy.out, "main:b/LICENSE")]).toEqual([["a/code", "b/LICENSE"], TEXT]);
      await copy.verify();
    });
  },
);

describe("a three-way merge", () => {
  const merged = Sandbox.shared(firstRun);

  test("follows a file that people renamed inside the folder", async () => {
    const box = merged.copy();
    git(box.out, "mv", "a/f", "a/g");
    commitFiles(box.out, "Rename", {});
    box.repos.a.commit("B", { f: edited("theirs") });
    await box.update();
    expect([paths(box.out), show(box.out, "main:a/g")]).toEqual([["a/g", "b/x"], edited("theirs")]);
    await box.verify();
  });

  test.each([
    [".gitattributes", "a/f merge=union\n"],
    ["a/.gitattributes", "f merge=union\n"],
  ])("obeys the repository's %s", async (file, rule) => {
    const box = merged.copy();
    commitFiles(box.out, "Ours", { "a/f": edited("ours"), [file]: rule });
    box.repos.a.commit("B", { f: edited("theirs") });
    await box.update();
    expect(show(box.out, "main:a/f")).toBe(edited("ours\ntheirs"));
  });

  test("does not merge the lines of a file that the repository calls binary", async () => {
    const box = merged.copy();
    commitFiles(box.out, "Ours", { "a/f": TEXT.replace("1", "ours"), ".gitattributes": "f binary\n" });
    box.repos.a.commit("B", { f: TEXT.replace("7", "theirs") });
    expect((await failure(box.update())).code).toBe("conflict");
  });

  test.each(["home/git/attributes", "monorepo/.git/info/attributes"])("ignores the user's %s", async (file) => {
    const box = merged.copy();
    commitFiles(box.out, "Ours", { "a/f": edited("ours") });
    box.repos.a.commit("B", { f: edited("theirs") });
    box.write({ [file]: "* merge=union\n" });
    vi.stubEnv("XDG_CONFIG_HOME", box.path("home"));
    expect((await failure(box.update())).code).toBe("conflict");
  });
});

test.each(shapes("linear").filter((shape) => shape !== "subtree"))(
  "%s: people's files stay in a folder that filters had left empty",
  async (history) => {
    const box = new Sandbox();
    const a = box.repo("a").commit("A", { dropped: "1" }, { hour: 1 });
    box.repo("b", "x@2");
    await box.merge({ repos: [{ url: "a", exclude: ["dropped"] }, "b"], history });
    commitFiles(box.out, "Ours", { "a/ours": "1" });
    a.graph("B@3");
    await box.update();
    expect(paths(box.out)).toEqual(["a/B", "a/ours", "b/x"]);
    await box.verify();
  },
);

test.each(["interleave", "linear", "merge"])(
  "%s: a branch that people merged and undid stays undone when its source merges it",
  async (history) => {
    const box = new Sandbox();
    const { a } = await firstRun(box, { history });
    a.graph("S@3:A topic=S main=A");
    await box.update();
    git(box.out, "merge", "--no-ff", "-m", "Merge", "a/topic");
    git(box.out, "revert", "-m", "1", "HEAD");
    a.graph("B@4:A");
    await box.update();
    a.graph("M@5:B,S");
    await box.update();
    expect(paths(box.out)).toEqual(["a/B", "a/M", "a/f", "b/x"]);
    await box.verify();
  },
);

test("subtree: a commit that another source brought first still reaches a fork's folder", async () => {
  const box = new Sandbox();
  const [a, fork] = [box.repo("a", "A@1"), box.repo("fork", "A@1")];
  await box.merge({ repos: ["a", "fork"], history: "subtree" });
  commitFiles(box.out, "Ours", { "fork/ours": "1" });
  a.graph("B@2");
  await box.update();
  fork.graph("B@2");
  await box.update();
  expect(paths(box.out)).toEqual(["a/A", "a/B", "fork/A", "fork/B", "fork/ours"]);
  await box.verify();
});
