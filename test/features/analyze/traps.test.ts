import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { git, messageOf, paths, refNames, subjects } from "../../helpers/git.js";
import { Sandbox, warnings } from "../../helpers/sandbox.js";
import { analyze, settle } from "./settle.js";

function movedBeforehand() {
  const box = new Sandbox();
  const a = box.repo("a").commit("A", { f: "f", "src/g": "g", ".gitignore": "x" }).commit("B", { f: "newer" });
  a.commit("Move", { f: null, "src/g": null, "libs/a/f": "newer", "libs/a/src/g": "g" }).commit("C", {
    "libs/a/f": "c",
  });
  return box;
}

test.each([{}, { subdirectory: "libs/a" }])(
  "a repo that was moved beforehand keeps its place and history: %j",
  async (rules) => {
    const box = movedBeforehand();
    expect(await settle(box, { repos: [{ url: "a", ...rules }] })).toMatchObject([{ code: "moved-beforehand" }]);
    expect([paths(box.out), subjects(box.out, "--", "a/f")]).toEqual([["a/.gitignore", "a/f", "a/src/g"], "A B C"]);
  },
);

test("a merge that cuts off the history before a move names the key that keeps it", async () => {
  const box = movedBeforehand();
  const repo = { url: "a", subdirectory: "libs/a" };
  expect(warnings(await box.merge([repo]), "moved-in")).toEqual([expect.stringContaining('"followRenames": true')]);
  expect(warnings(await box.merge([{ ...repo, followRenames: true }], { force: true }), "moved-in")).toEqual([]);
  expect(subjects(box.out, "--", "a/f")).toBe("A B C");
});

test("moving the code into a folder is no such move", async () => {
  const box = new Sandbox();
  box
    .repo("a")
    .commit("A", { README: "r", f: "f", g: "g" })
    .commit("Move", { f: null, g: null, "src/f": "f", "src/g": "g" });
  expect((await analyze(box, ["a"])).decisions).toEqual([]);
});

test("issue references are raised on any host", async () => {
  const box = new Sandbox();
  for (const name of ["a", "b"]) box.repo(name).commit("A", { f: name }, { message: "Fixes #1\n" });
  git(box.path("a"), "remote", "add", "origin", "ssh://git@code.example.com:2222/acme/api.git");
  const [{ settings }] = await settle(box, { repos: ["a", "b"] });
  expect(settings.map(({ value }) => value)).toEqual(["acme/api", "OWNER/b"]);
  expect(messageOf(box.out, "main~")).toBe("Fixes acme/api#1\n");
});

test("the pull requests of a URL that would stay behind are counted", async () => {
  const box = new Sandbox();
  const a = box.repo("a", "A B F:A G:A refs/pull/1/head=B refs/pull/2/head=F refs/merge-requests/3/head=G main=B");
  const [{ title }] = await settle(box, { repos: [{ url: pathToFileURL(a.path).href, name: "a" }] });
  expect(title).toMatch(/^2 pull requests/);
  expect(refNames(box.out)).toEqual(["refs/heads/a/pr/2", "refs/heads/a/pr/3", "refs/heads/main"]);
});
