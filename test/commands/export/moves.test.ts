import { cpSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { allObjects, commitFiles, git, paths, timeline } from "../../helpers/git.js";
import { warnings } from "../../helpers/sandbox.js";
import { bothSides } from "./both-sides.js";

const move = (from, to) => (clone) => [git(clone, "mv", from, to), git(clone, "commit", "-m", `Move ${from}`)];
const copy = (from, to) => (clone) => {
  cpSync(join(clone, from), join(clone, to), { recursive: true });
  commitFiles(clone, "Copy", {});
};

test("a folder that was moved is exported from both places, and one that is gone is not", async () => {
  const { a, configure, sync, send, stopped, inMonorepo, inSource, inClone, expectSettled } = await bothSides();
  inMonorepo("Before", { "a/before": "", "libs/a/unrelated": "of others" });
  inClone("server.git", (clone) => [
    git(clone, "rm", "-r", "libs"),
    git(clone, "mv", "a", "libs"),
    git(clone, "commit", "-m", "Move"),
  ]);
  expect(await stopped()).toContain('Set "dir": "libs"');
  configure({ dir: "elsewhere" });
  expect(await stopped()).toContain("its files are not there");
  configure({ dir: "libs" });
  inMonorepo("After", { "libs/after": "" });
  await send();
  expect(timeline(a.path)).toBe("A Before After");
  expect(allObjects(a.path)).not.toContain("of others");
  inSource("Theirs", { theirs: "" });
  inMonorepo("Later", { "libs/later": "" });
  await sync();
  await send();
  await expectSettled();
});

test("a folder that is moved by copying it is followed into the copy", async () => {
  const { a, configure, send, inMonorepo, inClone } = await bothSides();
  inClone("server.git", copy("a", "libs"));
  inMonorepo("Between", { "libs/g": "" });
  inMonorepo("Remove", { a: null });
  configure({ dir: "libs" });
  await send();
  expect(timeline(a.path)).toBe("A Between");
});

test("a folder is followed although another project has its old place and its paths", async () => {
  const { a, configure, sync, send, inMonorepo, inClone } = await bothSides();
  inClone("server.git", move("a", "legacy"));
  inMonorepo("Rewrite", { "a/f": "of others" });
  inMonorepo("Fix", { "legacy/g": "" });
  configure({ dir: "legacy" });
  await sync();
  await send();
  expect(timeline(a.path)).toBe("A Fix");
  expect(allObjects(a.path)).not.toContain("of others");
});

async function withInner() {
  const sides = await bothSides({
    keys: { dir: "." },
    more: ["c"],
    prepare: ({ box }) => box.repo("c").commit("C", { key: "of c" }),
  });
  return { ...sides, place: (dir) => sides.configure({ dir: "." }, [{ url: "c", dir }]) };
}

test("an inner repo's files do not leave when its folder is moved, once or twice", async () => {
  const { a, place, sync, send, stopped, inMonorepo, inClone, expectSettled } = await withInner();
  inClone("server.git", move("c", "d"));
  expect(await stopped()).toContain('Set "dir": "d" for c');
  inClone("server.git", move("d", "e"));
  place("e");
  await sync();
  expect(await stopped()).toContain('Move it there again, set "dir": "d" for c');
  inClone("server.git", move("e", "d"));
  place("d");
  await sync();
  inMonorepo("Reuse", { "c/own": "" });
  await send();
  expect(paths(a.path)).toEqual(["c/own", "f"]);
  expect(allObjects(a.path)).not.toContain("of c");
  await expectSettled();
});

test("an inner repo's files do not leave while it is in two places", async () => {
  const { a, place, sync, send, inMonorepo, inClone } = await withInner();
  inClone("server.git", copy("c", "d"));
  inMonorepo("Between", { g: "" });
  inMonorepo("Remove", { c: null });
  place("d");
  await sync();
  await send();
  expect(timeline(a.path)).toBe("A Between");
  expect(allObjects(a.path)).not.toContain("of c");
});

test("a submodule that has got another URL in the monorepo is named", async () => {
  const entry = (path, url) => `[submodule "${path}"]\n\tpath = ${path}\n\turl = https://example.com/${url}\n`;
  const { send, inMonorepo } = await bothSides({
    files: { ".gitmodules": entry("lib", "old"), lib: ["160000", "1".repeat(40)] },
  });
  expect(warnings(await send(), "export-submodules")).toEqual([]);
  inMonorepo("New URL", { ".gitmodules": entry("a/lib", "new") });
  expect(warnings(await send(), "export-submodules")[0]).toContain("a/lib");
});
