import { execFileSync } from "node:child_process";
import { mkdirSync } from "node:fs";
import { execa } from "execa";
import { describe, expect, test } from "vitest";
import { commitFiles, installed, write } from "../../../helpers/git.js";
import { Sandbox } from "../../../helpers/sandbox.js";
import { statuses } from "../../builds/statuses.js";
import { planProjects } from "../in-memory.js";
import { mergeProjects, placesOf } from "../projects.js";
import { FIRST, LIB, MISFITS, pyproject } from "../python.js";

const PYTHON = "/usr/bin/python3";

/** A folder of wheels stands in for the index. Its pytest leads to the machine's. */
function withIndex() {
  const box = new Sandbox();
  mkdirSync(box.path("wheels"));
  const wheel = (name, version, files = {}) => {
    const info = `${name}-${version}.dist-info`;
    write(box.path("wheels", name + version), {
      ...files,
      [`${info}/METADATA`]: `Metadata-Version: 2.1\nName: ${name}\nVersion: ${version}\n`,
      [`${info}/WHEEL`]: "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
      [`${info}/RECORD`]: "",
    });
    const args = ["-m", "zipfile", "-c", `../${name}-${version}-py3-none-any.whl`, info, ...Object.keys(files)];
    execFileSync(PYTHON, args, { cwd: box.path("wheels", name + version) });
  };
  wheel("dep", "1.0");
  wheel("dep", "2.0");
  wheel("old", "1.0");
  wheel("old", "2.0");
  wheel("lib", "1.0", { "lib.py": 'PLACE = "index"\n' });
  wheel("pytest", "1", { "pytest.pth": "/usr/lib/python3/dist-packages\n" });
  const env = {
    PATH: process.env.PATH,
    HOME: box.path("home"),
    TMPDIR: box.dir,
    UV_OFFLINE: "1",
    UV_CONFIG_FILE: box.path("uv.toml"),
    UV_PYTHON: PYTHON,
  };
  box.write({ "uv.toml": `no-index = true\nfind-links = ["${box.path("wheels")}"]\n` });
  const uv = (dir, ...args) => execa("uv", args, { cwd: box.path(dir), env, extendEnv: false, reject: false });
  return { box, env, uv };
}

describe.skipIf(!installed("uv", "--version") || !installed(PYTHON, "-c", "import pytest"))("with uv", () => {
  test.each(MISFITS)("a project with %s would stop the workspace, which locks without it", async (_, b) => {
    const { box, uv } = withIndex();
    const sources = { a: FIRST, lib: LIB, b };
    const { files } = await planProjects(sources);
    for (const [name, own] of Object.entries({ ...sources, "": files })) write(box.path("all", name), own);
    expect(await uv("all", "lock")).toMatchObject({ exitCode: 0 });
    write(box.path("all"), { "pyproject.toml": files["pyproject.toml"].replace('"lib",', '"lib", "b",') });
    expect((await uv("all", "lock")).exitCode).not.toBe(0);
  });

  test("members get their siblings, and a project outside what it had before", async () => {
    const { box, env, uv } = withIndex();
    const user = (name, range) => ({
      ...pyproject(
        name,
        [`Lib${range}`],
        `[dependency-groups]\ntests = ["dep", "${name}[x]"]\n[project.optional-dependencies]\nx = []\n`,
      ),
      "uv.lock": 'version = 1\nrequires-python = ">=3.9"\n',
      [`src/${name}/__init__.py`]: "",
      "test_a.py": `import importlib.metadata, lib\n\ndef test_a():\n    assert importlib.metadata.version("dep") and lib.PLACE == "index"\n`,
    });
    await mergeProjects(box, {
      member: user("member", ">=1"),
      outside: user("outside", "<1.1"),
      lib: { ...LIB, "src/lib/__init__.py": 'PLACE = "folder"\n' },
    });
    const { stdout } = await box.cli(["test", "config.json", "--json"], { env, extendEnv: false });
    const report = JSON.parse(stdout);
    expect(statuses(report), stdout).toEqual(["member passed failed", "outside passed passed", "lib skipped skipped"]);
    expect(report.repos[0].runs.after.tail.join("\n")).toContain("'folder' == 'index'");

    // The checklist says so of a member's workflow.
    expect((await uv("monorepo/lib", "build", "--wheel")).stderr).toContain(`${box.out}/dist/lib-1.2.0`);
  });

  test("an empty root file gives each project back its own lock file", async () => {
    const { box, uv } = withIndex();
    const first = await mergeProjects(box, {
      a: { ...FIRST, "uv.lock": 'version = 1\nrequires-python = ">=3.9"\n' },
      lib: LIB,
    });
    expect(placesOf(first)).toEqual(["", "a/uv.lock"]);
    commitFiles(box.out, "Do without", { "pyproject.toml": "" });
    expect(placesOf(await box.update())).toEqual(["a/pyproject.toml:5"]);
    expect((await uv("monorepo/a", "lock")).stderr).toContain("Added lib v1.0");
  });
});
