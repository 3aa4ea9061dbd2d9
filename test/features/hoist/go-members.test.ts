import { expect, test } from "vitest";
import { planWorkspaces } from "./manifests.js";

/** `more` starts on line 3. */
const module = (name, more = "", go = "1.23") => ({ "go.mod": `module x.io/${name}\ngo ${go}\n${more}\n` });
const a = module("a", "require y.io/dep v1.4.0");
const REPLACE = "replace y.io/dep => y.io/fork v1.0.0";

test.each([
  ["a replace that reaches another module", module("b", REPLACE), "b/go.mod:3"],
  ["a replace of a sibling by a fork", module("b", "replace x.io/a => y.io/fork v1.0.0"), "b/go.mod:3"],
  ["a replace by a folder that is missing", module("b", "replace y.io/z => ../z"), "b/go.mod:3"],
  ["an exclude that reaches another module", module("b", "exclude y.io/dep v1.4.0"), "b/go.mod:3"],
  ["a higher version", module("b", "require y.io/dep v1.10.0"), "a/go.mod:3"],
  ["a godebug line", module("b", "godebug (\n\tpanicnil=1\n)"), "b/go.mod:4"],
  ["older GODEBUG defaults", module("b", "", "1.21"), "b/go.mod:2"],
  ["a vendor folder", { ...module("b"), "vendor/modules.txt": "" }, "b/vendor/modules.txt"],
  ["a module in testdata", { ...module("b"), "testdata/go.mod": "" }, "b/testdata/go.mod"],
  ["a path that is taken", module("a"), "b/go.mod:1"],
])("there is no go.work with %s, until people commit a go.work.sum", async (_, b, place) => {
  expect(await planWorkspaces({ a, b })).toMatchObject({ generated: [], members: [], places: [place] });
  const adopted = await planWorkspaces({ a, b }, { "go.work.sum": "" });
  expect(adopted.members).toContain("a");
  expect(adopted.places).toContain(place);
});

test.each([
  ["a replace that nobody else needs", module("b", "replace y.io/z => y.io/fork v1.0.0")],
  ["a replace of a sibling by its folder", module("b", "require x.io/a v1.0.0\nreplace x.io/a => ../a")],
  ["the same version", module("b", "require y.io/dep v1.4.0")],
])("there is a go.work with %s", async (_, b) => {
  expect(await planWorkspaces({ a, b })).toMatchObject({ members: ["a", "b"], places: [] });
});

test("a go.work in a folder shields its modules", async () => {
  const b = { ...module("b", "require y.io/dep v1.0.0\ngodebug panicnil=1"), "go.work": "use .", "_x/go.mod": "" };
  expect(await planWorkspaces({ a, b })).toMatchObject({ members: ["a", "b"], places: ["b/go.work"] });
});

test("before Go 1.17, go.sum shows what a module depends on", async () => {
  const old = { ...module("a", "", "1.16"), "go.sum": "y.io/dep v1.0.0 h1:x\ny.io/dep v1.0.0/go.mod h1:x\n" };
  const { places } = await planWorkspaces({ a: old, b: module("b", `require y.io/dep v1.4.0\n${REPLACE}`, "1.19") });
  expect(places).toEqual(["b/go.mod:4", "a/go.mod"]);
});

test("go.work gets the newest versions and the settings on which all agree", async () => {
  const { files, places } = await planWorkspaces({
    a: module("a", "godebug default=go1.23\ngodebug panicnil=1", "1.24.0"),
    b: module("b", "toolchain go1.24.2\ngodebug panicnil=1"),
  });
  expect(files["go.work"]).toContain("\ngo 1.24.0\ntoolchain go1.24.2\ngodebug default=go1.23\ngodebug panicnil=1\n");
  expect(places).toEqual(["b/go.mod:2"]);
});

test("replacements that disagree are listed until go.work settles them", async () => {
  const sources = { a: module("a", REPLACE), b: module("b", `${REPLACE}-rc`) };
  expect((await planWorkspaces(sources)).places).toEqual(["a/go.mod:3", "b/go.mod:3"]);
  expect((await planWorkspaces(sources, { "go.work": `use ./a\nuse ./b\n${REPLACE}` })).places).toEqual([]);
});

test("another major version of a sibling is listed", async () => {
  const { items } = await planWorkspaces({ a: module("a", "require x.io/b v1.4.0"), b: module("b/v2") });
  expect(items).toMatchObject([{ code: "sibling-version", file: "a/go.mod", line: 3 }]);
});

test.each([
  [["v0.1.0", "v0.5.0"], []],
  [
    ["v0.1.0", "v0.1.7", "tools/v0.5.0"],
    ["lib", "user"],
  ],
])("a sibling that is required at v0.1.0, and has the tags %s", async (tags, members) => {
  const user = module("user", "require x.io/lib v0.1.0");
  expect((await planWorkspaces({ lib: { ...module("lib"), tags }, user })).members).toEqual(members);
});
