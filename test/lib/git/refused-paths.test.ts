import { expect, test } from "vitest";
import { isRefusedPath } from "../../../src/lib/git/objects/refused-paths.js";
import { Git } from "../../../src/lib/git/run/git.js";
import { Processes } from "../../../src/lib/git/run/processes.js";
import { withoutLfsAttribute } from "../../../src/lib/lfs/pointers.js";
import { git, gitIsAtLeast, lines, timeline } from "../../helpers/git.js";
import { failure, Sandbox, shapes, warnings } from "../../helpers/sandbox.js";

const ODD = {
  ".git/config": "1",
  "lib/.GIT": "2",
  "lib/../up": "3",
  "git~1": "4",
  "a\\.git": "5",
  "aux.c": "6",
  "sub/.gitmodules": ["120000", "x"],
};

test("a filter keeps the paths that git would not check out, with the same trees as a merge without it", async () => {
  const box = new Sandbox();
  const a = box
    .repo("a")
    .commit("only", { ".git/config": "0" })
    .commit("A", { ...ODD, "lib/f": "1", ".gitmodules": "" });
  a.commit("B", { ".git/config": "changed", ".gitmodules": ["120000", "x"] }).commit(
    "side",
    { "lib/.GIT": null },
    { parents: ["A"], ref: "side" },
  );
  a.commit(
    "C",
    { ...Object.fromEntries(Object.keys(ODD).map((path) => [path, null])), ".gitmodules": "" },
    { parents: ["B"] },
  );
  await box.merge({ repos: ["a"], output: "plain" });
  const report = await box.merge([{ url: "a", exclude: ["nothing"] }]);
  const folders = (dir) => lines(dir, "rev-list", "--branches").map((id) => git(dir, "rev-parse", `${id}:a`));
  expect(folders(box.out)).toEqual(folders(box.path("plain")));
  expect(warnings(report, "unrepairable")).toContainEqual(expect.stringContaining('".git"'));
});

test("a three-way merge takes such a path along", async () => {
  const box = new Sandbox();
  const a = box.repo("a").commit("A", { f: "1", was: "a file" });
  await box.merge({ bare: true, repos: ["a"] });
  const people = box.repo("monorepo");
  const tree = people.tree({ "a/f": "theirs", "a/was": "a file" });
  git(box.out, "update-ref", "refs/heads/main", git(box.out, "commit-tree", "-p", "main", "-m", "Edit", tree));
  a.commit("B", { was: null, "was/.git": "1", new: "2" });
  await box.update();
  expect(git(box.out, "rev-parse", "main:a")).toBe(a.tree({ f: "theirs", "was/.git": "1", new: "2" }));
});

test.each(shapes("merge"))("with %s, a source at the root keeps such paths through an update", async (history) => {
  const box = new Sandbox();
  const a = box.repo("a").commit("A", ODD);
  const b = box.repo("b").commit("x", ODD);
  await box.merge({ history, bare: true, repos: [{ url: "a", dir: "." }, "b"] });
  a.commit("B", { ".git/config": "changed" });
  b.commit("y", { ".git/config": "changed too" });
  await box.update();
  expect(git(box.out, "show", "main:.git/config")).toBe("changed");
  expect(git(box.out, "show", "main:b/.git/config")).toBe("changed too");
  await box.verify();
});

test("LFS attributes are read beside such a path", async () => {
  const box = new Sandbox();
  const a = box.repo("a").commit("A", { ...ODD, ".gitattributes": "*.bin filter=lfs\n" });
  const source = new Git(a.path, new Processes());
  expect(await withoutLfsAttribute(source, "main", ["in.bin", "out.dat"], box.path("index"))).toEqual(["out.dat"]);
});

test.runIf(gitIsAtLeast("2.48"))("a stream with such a path is refused, with the way round", async () => {
  const box = new Sandbox();
  const a = box.repo("a").commit("A", { ".git/config": "1" }).commit("B", { ".git/config": null, f: "1" });
  box.write({ "stream.fi": `${git(a.path, "fast-export", "--all")}\n` });
  expect((await failure(box.merge(["stream.fi"]))).message).toContain('"git bundle"');
  git(a.path, "bundle", "create", box.path("a.bundle"), "--all");
  await box.merge(["a.bundle"]);
  expect(timeline(box.out)).toBe("A B");
});

test("a name that is too long for a current server gets a warning with any git, and verify passes", async () => {
  const box = new Sandbox();
  box.repo("a").commit("A", { ["x".repeat(4096)]: "1", ["y".repeat(4097)]: "2" });
  const report = await box.merge({ bare: true, repos: ["a"] });
  expect(warnings(report, "unrepairable")).toEqual([expect.stringMatching(/yyy.* has a name that is too long/)]);
  await box.verify();
});

test.each(["a\\b", "c:file"])("only Windows refuses %s", (path) => {
  expect(isRefusedPath(path, "100644", "win32")).toBe(true);
  expect(isRefusedPath(path, "100644", "darwin")).toBe(false);
});
