import { existsSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { commitFiles, git, gitStatus, paths, show, write } from "../../helpers/git.js";
import { failure, Sandbox, shapes } from "../../helpers/sandbox.js";
import { cloneServer, filesOn, imported, serverOf, verifyServer } from "../sync/served.js";
import { firstRun, refusal, runQuoted, TEXT } from "./first-run.js";

/** A repository of people's, and the source `lib` with the commits L and M. */
function start(config = {}) {
  const box = new Sandbox();
  const lib = box
    .repo("lib")
    .commit("L", { f: TEXT, gone: "1" })
    .commit("M", { f: TEXT.replace("7", "seven"), gone: null });
  git(box.dir, "init", "--initial-branch=main", "monorepo");
  commitFiles(box.out, "Start", { README: "1" });
  box.config({ repos: ["lib"], ...config });
  return { box, lib };
}

const copy = (box) => commitFiles(box.out, "Copy", { "lib/f": TEXT, "lib/gone": "1" });

function addSubmodule(box, lib, at) {
  git(box.out, "-c", "protocol.file.allow=always", "submodule", "add", lib.path, "lib");
  git(`${box.out}/lib`, "checkout", lib.ids[at]);
  commitFiles(box.out, "Submodule", {});
}

test.each(shapes("interleave", "subtree"))(
  "a copy gets its history, and keeps people's changes: %s",
  async (history) => {
    const { box, lib } = start({ history });
    copy(box);
    commitFiles(box.out, "Ours", { "lib/f": TEXT.replace("1", "one"), "lib/ours": "1" });
    await box.update();
    expect(show(box.out, "main:lib/f")).toBe(TEXT.replace("1", "one").replace("7", "seven"));
    lib.graph("N");
    await box.update();
    expect(paths(box.out)).toEqual(["README", "lib/N", "lib/f", "lib/ours"]);
    expect(imported(box.out)).toBe("Copy L M N Ours Start");
    await box.verify();
  },
);

test("a copy in which people undid the source's last commit stays so", async () => {
  const { box, lib } = start();
  commitFiles(box.out, "Copy", { "lib/f": TEXT.replace("7", "seven") });
  commitFiles(box.out, "Undo", { "lib/f": TEXT, "lib/gone": "1" });
  lib.graph("N");
  await box.update();
  expect([paths(box.out), show(box.out, "main:lib/f")]).toEqual([["README", "lib/N", "lib/f", "lib/gone"], TEXT]);
  await box.verify();
});

test("a folder from git subtree gets its commits twice only if people say so", async () => {
  const { box, lib } = start();
  git(box.out, "fetch", lib.path, "main");
  git(box.out, "merge", "--strategy=ours", "--no-commit", "--allow-unrelated-histories", "FETCH_HEAD");
  git(box.out, "read-tree", "-u", "--prefix=lib", "FETCH_HEAD");
  commitFiles(box.out, "Add", {});
  lib.graph("N");
  const message = await refusal(box);
  const other = box.copy();
  other.config({ repos: ["lib"], history: /"history": "(\w+)"/.exec(message)[1] });
  await other.update();
  expect(imported(other.out)).toBe("Add L M N Start");
  await other.verify();
  git(box.out, "commit", "--allow-empty", "-m", /-m "(.*)"/.exec(message)[1]);
  await box.update();
  expect(paths(box.out)).toEqual(["README", "lib/N", "lib/f"]);
  await box.verify();
});

test("a conflict with a copy is an ordinary one, on a server too", async () => {
  const { box } = start();
  copy(box);
  commitFiles(box.out, "Ours", { "lib/f": TEXT.replace("7", "ours") });
  git(box.out, "push", box.server(), "main");
  expect((await failure(box.sync(serverOf(box), { dryRun: true }))).code).toBe("conflict");
  expect(await failure(box.sync(serverOf(box)))).toMatchObject({ details: { conflicts: [{ files: ["lib/f"] }] } });
  const people = cloneServer(box);
  expect(() => git(people, "merge", "origin/merge-repos/lib")).toThrow();
  commitFiles(people, "Resolve", { "lib/f": "both" });
  git(people, "push");
  await box.sync(serverOf(box));
  expect([filesOn(box), imported(serverOf(box))]).toEqual([["README", "lib/f"], "Copy L M Ours Resolve Start"]);
  await verifyServer(box);
});

test("a folder that never was a copy is refused, with a step that works", async () => {
  const { box } = start();
  commitFiles(box.out, "Other", { "lib/f": TEXT });
  runQuoted(box.out, await refusal(box));
  commitFiles(box.out, "Delete", {});
  await box.update();
  await box.verify();
});

test("a submodule becomes a folder, once its checkout has nothing of its own", async () => {
  const { box, lib } = start();
  addSubmodule(box, lib, "L");
  write(box.out, { ".git/modules/lib/info/exclude": "mine", "lib/mine": "1" });
  expect(await refusal(box)).toMatch(/submodule "lib" becomes a folder/);
  expect(readFileSync(`${box.out}/lib/mine`, "utf8")).toBe("1");
  git(`${box.out}/lib`, "clean", "-fx");
  await box.update();
  expect([paths(box.out), gitStatus(box.out), existsSync(`${box.out}/lib/.git`)]).toEqual([
    ["README", "lib/f"],
    "",
    false,
  ]);
  await box.verify();
});

test("a submodule at a commit that the source has not merged is refused", async () => {
  const { box, lib } = start();
  lib.commit("T", { t: "t" }, { ref: "topic" });
  addSubmodule(box, lib, "T");
  runQuoted(box.out, await refusal(box));
  commitFiles(box.out, "Delete", {});
  await box.update();
  await box.verify();
});

test.each(shapes("interleave"))("a first run takes over a changed copy beside a new folder: %s", async (history) => {
  const box = new Sandbox();
  box.repo("a").commit("A", { f: "one\n", g: "" });
  box.repo("b", "x");
  git(box.dir, "init", "-b", "main", box.out);
  commitFiles(box.out, "Copy", { "a/f": "one\n", "a/g": "" });
  commitFiles(box.out, "Change", { "a/f": "two\n" });
  box.config({ history, repos: ["a", "b"] });
  await box.update();
  expect([paths(box.out), show(box.out, "main:a/f")]).toEqual([["a/f", "a/g", "b/x"], "two\n"]);
  await box.verify();
});

test("a submodule of another source is taken over", async () => {
  const box = new Sandbox();
  const lib = box.repo("lib", "L M");
  const gitmodules = '[submodule "lib"]\n\tpath = lib\n\turl = https://example.com/lib\n';
  const app = box.repo("app").commit("A", { ".gitmodules": gitmodules, lib: ["160000", lib.ids.L] });
  await box.merge(["app"]);
  box.config(["app", { url: "lib", dir: "app/lib" }]);
  await box.update();
  app.graph("B");
  await box.update();
  expect(paths(box.out)).toEqual(["app/.gitmodules", "app/B", "app/lib/L", "app/lib/M"]);
  await box.verify();
});

test.each(shapes("interleave"))("the folder of a dropped repo is free once it is deleted: %s", async (history) => {
  const box = new Sandbox();
  const { a } = await firstRun(box, { history });
  const c = box.repo("c", "y z");
  box.config({ history, repos: ["a", { url: "c", dir: "b" }] });
  runQuoted(box.out, await refusal(box));
  commitFiles(box.out, "Delete", {});
  await box.update();
  a.graph("B T:A topic=T main=B");
  c.graph("w");
  expect((await box.update()).warnings.filter(({ code }) => code === "dropped")).toEqual([]);
  expect(paths(box.out)).toEqual(["a/B", "a/f", "b/w", "b/y", "b/z"]);
  expect((await box.verify()).drift).toEqual([]);
  box.config({ history, repos: ["a", { url: "c", dir: "b" }, { url: "b", dir: "old" }] });
  expect(await refusal(box)).toMatch(/given to another repo/);
});
