import { expect, test } from "vitest";
import { findPackages } from "../../../src/features/hoist/ecosystems/ecosystems.js";
import { planProjects } from "./in-memory.js";
import { planWorkspaces } from "./manifests.js";
import { itemsOf, npmPackage } from "./projects.js";

/** The first key of `more` is on line 4. */
const project = (name, more = {}, files = {}) => ({ "package.json": npmPackage(name, more), ...files });
const a = project("a");
const PNPM = { "pnpm-lock.yaml": "" };
const YARN = { "yarn.lock": "" };

test.each([
  ...["os", "cpu", "libc"].map((key) => [key, project("b", { [key]: ["x"] }), "b/package.json:4"]),
  ...["husky install", "cp hook .git/hooks/", "patch-package", "rm node_modules/x/y"].map((prepare) => [
    prepare,
    project("b", { scripts: { prepare } }),
    "b/package.json:5",
  ]),
  [
    "a script that an install calls",
    project("b", { scripts: { install: "npm run x", x: "ngcc" } }),
    "b/package.json:6",
  ],
  ["overrides", project("b", { overrides: { x: "1" } }), "b/package.json:4"],
  ["pnpm's patches", project("b", { pnpm: { patchedDependencies: { x: "y" } } }, PNPM), "b/package.json:5"],
  ["its own registry", project("b", {}, { ".npmrc": "fund=false\n@x:registry=y\n" }), "b/.npmrc:2"],
  ["bun.lock", project("b", {}, { "bun.lock": "" }), "b/bun.lock"],
  ["bun.lockb", project("b", { dependencies: { x: "workspace:*" } }, { "bun.lockb": "", ...YARN }), "b/bun.lockb"],
  ["a pin of Bun", project("b", { packageManager: "bun@1.2.0" }), "b/package.json:4"],
  [
    "a package for another system",
    project("b", { workspaces: ["x"] }, { "x/package.json": npmPackage("x", { os: "darwin" }) }),
    "b/x/package.json:4",
  ],
])("a project with %s stays outside, and has no say in the package manager", async (_, b, place) => {
  const { members, places, files, items } = await planWorkspaces({ a, b });
  expect([members, places, items.length]).toEqual([["a"], [place], 1]);
  expect(JSON.parse(files["package.json"]).workspaces).toEqual(["a"]);
});

test.each([
  ["husky 9", { scripts: { prepare: "husky install" }, devDependencies: { husky: "^9.0.0" } }, {}],
  ["a husky that may fail", { scripts: { prepare: "husky install || true" } }, {}],
  ["patch-package in another script", { scripts: { patch: "patch-package" } }, {}],
  ["an os under pnpm", { os: ["darwin"] }, PNPM],
  ["a lower limit under Yarn 1", { engines: { node: "^18 || >=20" } }, YARN],
])("a project with %s joins", async (_, more, files) => {
  expect((await planWorkspaces({ a: project("a", {}, files), b: project("b", more) })).members).toEqual(["a", "b"]);
});

test("an upper limit on Node.js keeps a project out of Yarn 1's workspace", async () => {
  const b = project("b", { engines: { node: "14.x" } });
  expect((await planWorkspaces({ a: project("a", {}, YARN), b })).members).toEqual(["a"]);
});

test("a project joins once the root has all its overrides", async () => {
  const b = project("b", { overrides: { x: "1" } });
  const placesWith = async (overrides) =>
    (await planWorkspaces({ b }, { "package.json": npmPackage("root", { overrides }) })).places;
  expect(await placesWith({ y: "1" })).toEqual(["b/package.json:4"]);
  expect(await placesWith({ y: "1", x: "1" })).toEqual([]);
});

test("a member that another needs through workspace: stays, and is listed", async () => {
  const b = project("b", { overrides: { x: "1" } });
  const { members, items } = await planWorkspaces({ a: project("a", { dependencies: { b: "workspace:*" } }), b });
  expect(members).toEqual(["a", "b"]);
  expect(items[0].next).toContain("keeps it there");
});

test.each([
  ["husky install", "now fails"],
  ["husky", "no longer sets up"],
  ["git config core.hooksPath hooks", "no longer sets up"],
  ["cd .. && husky install a/.husky", undefined],
])("%s is judged without a workspace too", async (prepare, words) => {
  const report = await planProjects({ a: project("a", { scripts: { prepare } }) }, { hoist: [] });
  expect(itemsOf(report, "root-only")).toMatchObject(
    words ? [{ line: 5, message: expect.stringContaining(words) }] : [],
  );
});

test.each([
  ["*", YARN, 1],
  ["workspace:*", YARN, 0],
  ["*", PNPM, 0],
])("whether %s takes a prerelease: %#", async (range, files, count) => {
  const user = project("a", { dependencies: { b: range } }, files);
  const { items } = await planWorkspaces({ a: user, b: project("b", { version: "2.0.0-rc.1" }) });
  expect(items.filter(({ code }) => code === "sibling-version")).toHaveLength(count);
});

test.each([
  [{ "bun.lock": "" }, ["bun install", "bun run test"]],
  [PNPM, ["pnpm install --ignore-workspace", "pnpm run test"]],
])("a project outside is tested with its own package manager: %#", async (files, expected) => {
  const b = project("b", { scripts: { test: "x", install: "patch-package" } }, files);
  const { written } = await planWorkspaces({ a: project("a", {}, PNPM), b });
  const [[npm, found]] = await findPackages(written as never);
  const commands = await npm.findCommands(written as never, found, { owner: written.projects[1], scratch: "" });
  expect([...commands!.setup, ...commands!.test].map(({ words }) => words.join(" "))).toEqual(expected);
});

test.each([
  ["a peer range that excludes another's", { peerDependencies: { x: "^2" } }, {}, ["a"], "b/package.json:5"],
  ["the same, and its own copy", { peerDependencies: { x: "^2" }, devDependencies: { x: "2" } }, {}, ["a", "b"]],
  ["a peer range that overlaps", { peerDependencies: { x: "^1.5 || ^2" } }, {}, ["a", "b"]],
  ["a workspace: range that leads nowhere", { dependencies: { y: "workspace:*" } }, {}, ["a"], "b/package.json:5"],
  ["legacy-peer-deps", {}, { ".npmrc": "legacy-peer-deps=true\n" }, ["a"], "b/.npmrc:1"],
  ["a range for a private package", { dependencies: { a: "^1" } }, {}, ["a", "b"], "b/package.json:5"],
  ["a dependency from git", { dependencies: { y: "acme/y" } }, {}, ["a", "b"], "b/package.json:5"],
  ["any version of a private package", { dependencies: { a: "*" } }, {}, ["a", "b"]],
  ["pnpm, beside a project that shows no package manager", {}, PNPM, ["a", "b"], "a/package.json"],
])("a project with %s", async (_, more, files, members, ...places) => {
  const first = project("a", { private: true, peerDependencies: { x: "^1" } });
  expect(await planWorkspaces({ a: first, b: project("b", more, files) })).toMatchObject({ members, places });
});
