import { parse } from "smol-toml";
import { describe, expect, test } from "vitest";
import { accepts, overlap } from "../../../src/features/hoist/ecosystems/python/python-versions.js";
import { planProjects } from "./in-memory.js";
import { planWorkspaces } from "./manifests.js";
import { itemsOf, placesOf } from "./projects.js";
import { FIRST, LIB, MISFITS, pyproject } from "./python.js";

test.each([
  [">=3.1.0", "3.2.0.dev", true],
  [">=3.2", "3.2.0.dev", false],
  ["<3.2", "3.2.0rc1", false],
  ["<3.2rc2", "3.2.0rc1", true],
  [">1.0", "1.0.post1", false],
  [">1.0", "1.0.1", true],
  ["~=1.4", "1.10", true],
  ["~=1.4.2", "1.5", false],
  ["==1.*", "1.9", true],
  ["==1.2", "v1.2.0+local", true],
  [">=1,!=1.2.*", "1.2.3", false],
  [">=2", "1!0.1", true],
  [">=1.0b1", "1.0a9", false],
  [">=x", "1", false],
])("%s and %s: %s", (range, version, expected) => expect(accepts(range, version)).toBe(expected));

test.each([
  [">1,<1.0.1", "", true],
  ["<2", ">=2", false],
  ["<=2", ">=2", true],
  [">=1,!=1.*", "<3", true],
  [">=1,!=1.*", "<2", false],
  ["<1", "!=0.5", true],
])("%s can be met with %s: %s", (a, b, expected) => expect(overlap(a, b)).toBe(expected));

test("the root file has the folders, and each project that another uses as a source under its normal name", async () => {
  const sources = { app: pyproject("App", ["My.Lib[x] >= 1 ; os_name == 'posix'"]), lib: pyproject("my__lib") };
  const { files, todo } = await planProjects(sources, { dirs: { lib: 'libs/my "lib"' } });
  expect(parse(files["pyproject.toml"]).tool).toEqual({
    uv: {
      workspace: { members: ["app", 'libs/my "lib"'] },
      sources: { "my-lib": { workspace: true } },
    },
  });
  expect(todo).toEqual([]);
});

describe("a project stays outside", () => {
  test.each([
    ...MISFITS,
    ["a range that the sibling is not in", pyproject("b", ["lib<1"]), 5],
    ["a URL for a sibling", pyproject("b", ["lib @ git+https://example.com/lib@v1"]), 5],
    ["a URL for what the first takes from the index", pyproject("b", ["dep @ https://example.com/dep.zip"]), 5],
    ["an index", pyproject("b", [], '[[tool.uv.index]]\nurl = "https://example.com"'), 6],
    ["overrides", pyproject("b", [], '[tool.uv]\noverride-dependencies = ["x<2"]'), 7],
    ["dynamic dependencies", pyproject("b", [], 'dynamic = ["optional-dependencies"]'), 6],
    ["a version from tags", pyproject("b", [], 'dynamic = ["version"]\n[tool.setuptools_scm]', { version: "" }), 7],
    [
      "a Python that the others refuse",
      { ...pyproject("b", [], "", { python: ">=3" }), ".python-version": "3.8\n" },
      4,
    ],
  ])("for %s", async (_, b, line) => {
    const { members, places } = await planWorkspaces({ a: FIRST, lib: LIB, b });
    expect(members).toEqual(["a", "lib"]);
    expect(places).toEqual([line ? `b/pyproject.toml:${line}` : "b/pyproject.toml"]);
  });

  test("if it would take away the Python that a member is pinned to", async () => {
    const b = pyproject("b", [], "", { python: ">=3.12" });
    expect((await planWorkspaces({ a: { ...LIB, ".python-version": "3.10" }, b })).members).toEqual(["a"]);
  });

  test.each([
    ["is no package", pyproject("lib", [], "[tool.uv]\npackage = false"), ""],
    ["has no build system", { "pyproject.toml": '[project]\nname = "lib"\nversion = "1"\n' }, ""],
    ["has a version that only a build shows", pyproject("lib", [], 'dynamic = ["version"]', { version: "" }), "<2"],
  ])("if its sibling %s", async (_, lib, range) => {
    expect((await planWorkspaces({ app: pyproject("app", [`lib${range}`]), lib })).members).toEqual(["lib"]);
  });
});

test("pins for different versions of Python are no conflict", async () => {
  const pins = ["dep==1; python_version < '3.11'", 'dep==2; python_version>="3.11"'];
  expect((await planWorkspaces({ a: pyproject("a", pins), b: pyproject("b", pins) })).members).toEqual(["a", "b"]);
});

test("a member that loses versions of Python, or its lock file, is listed", async () => {
  const report = await planProjects({ a: { ...LIB, "uv.lock": "" }, b: pyproject("b", [], "", { python: ">=3.11" }) });
  expect(placesOf(report)).toEqual(["a/pyproject.toml:4", "", "a/uv.lock"]);
});

test("a root file of people's is told what it lacks, but not of what they took out", async () => {
  const [file] = (await planWorkspaces({ a: FIRST, lib: LIB, c: pyproject("c") })).generated;
  const edited = '[tool.uv.workspace]\nmembers = ["a"]\nexclude = ["c"]\n';
  expect((await file.reviewOther(edited)).map(({ message }) => message.split(" Its ")[1])).toEqual([
    "tool.uv.workspace.members lacks lib.",
    "[tool.uv.sources] lacks lib = { workspace = true }.",
  ]);
  expect(await file.reviewOther(edited, file.text)).toEqual([]);
});

const POETRY = '[tool.poetry]\nname = "app"\n[tool.poetry.dependencies]\nLib = "^1"\n';
test.each([
  ["pyproject.toml", POETRY, 'lib = { path = "../lib", develop = true } under [tool.poetry.group.dev.dependencies]'],
  ["setup.py", 'setup(name="app", install_requires=["x[y]", "lib>=1"])', "pip install -e ../lib -e ."],
  ["setup.cfg", "[metadata]\nname = app\n[options]\ninstall_requires =\n  x\n  lib\n", "pip install -e ../lib -e ."],
  ["requirements.txt", "lib==1.2 # why\n", "pip install -e ../lib -r requirements.txt"],
  ["pyproject.toml", pyproject("app", ["lib"], "[tool.uv]\nmanaged = false")["pyproject.toml"], "editable = true"],
])("a project with a %s that is no member gets the step that links it", async (path, text, step) => {
  const report = await planProjects({ app: { [path]: text }, lib: LIB });
  expect(parse(report.files["pyproject.toml"]).tool.uv.workspace.members).toEqual(["lib"]);
  expect(itemsOf(report, "python-workspace")).toMatchObject([
    { file: `app/${path}`, next: expect.stringContaining(step) },
  ]);
});

test("the task goes once Poetry has the path", async () => {
  const linked = `${POETRY}[tool.poetry.group.dev.dependencies]\nlib = { path = "../lib", develop = true }\n`;
  expect((await planProjects({ app: { "pyproject.toml": linked }, lib: LIB })).todo).toEqual([]);
});

test("a member's workflow is listed where uv now works at the root", async () => {
  const steps = ["uv run --locked pytest", "uv build", "uv build -o dist", ". .venv/bin/activate"];
  const workflow = `on: push\njobs:\n  a:\n    steps:\n${steps.map((run) => `      - run: ${run}\n`).join("")}`;
  const report = await planProjects(
    { a: { ...LIB, ".github/workflows/ci.yml": workflow } },
    { hoist: ["workspaces", "workflows"] },
  );
  expect(itemsOf(report, "workflow-step").map(({ line }) => line)).toEqual([5, 6, 8]);
});

test("a sibling that a build needs is a source too, and the pins of builds need not agree", async () => {
  const builtWith = (name, ...requires) =>
    pyproject(name, [], `[build-system]\nrequires = ${JSON.stringify(requires)}`);
  const { files, members } = await planWorkspaces({
    a: builtWith("a", "lib", "x<2"),
    b: builtWith("b", "x>=2"),
    c: builtWith("c", "lib<1"),
    lib: LIB,
  });
  expect(members).toEqual(["a", "b", "lib"]);
  expect(parse(files["pyproject.toml"]).tool.uv.sources).toEqual({ lib: { workspace: true } });
});

test("a member that links a sibling from outside is told to leave first, and then does", async () => {
  const others = { b: pyproject("b", ["dep>=2"]), lib: pyproject("lib", ["dep<2"]) };
  const [{ next }] = itemsOf(await planProjects({ ...others, a: pyproject("a", ["lib"]) }), "python-workspace");
  expect(next).toContain("leave the root workspace");
  const a = pyproject("a", ["lib"], `[tool.uv.sources]\n${/lib = .*\}/.exec(next)}`);
  expect((await planWorkspaces({ ...others, a })).members).toEqual(["b"]);
});

test.each([
  ["", "==1.0", ["a"]],
  ["<3", "~=1.4", ["a"]],
  [">=1", ">=3.0b1", ["a"]],
  ["<2", "<3", ["b"]],
  [">=1", ">=2,!=2.1", []],
  ["~=1.4", "<2", []],
])("of members that ask for dep%s and dep%s, %j get another version, and are listed", async (a, b, listed) => {
  const { places } = await planWorkspaces({ a: pyproject("a", [`dep${a}`]), b: pyproject("b", [`dep${b}`]) });
  expect(places).toEqual(listed.map((name) => `${name}/pyproject.toml:5`));
});
