import { execFileSync } from "node:child_process";
import { homedir } from "node:os";
import { delimiter, join } from "node:path";
import { expect, test } from "vitest";
import { installed } from "../../helpers/git.js";
import { ROOT, Sandbox } from "../../helpers/sandbox.js";
import { mergeProjects, npmPackage } from "../hoist/projects.js";
import { statuses } from "./statuses.js";

/** Merges and tests with the real tools, with no network and none of the user's settings. */
async function mergeAndTest(sources, env = {}) {
  const box = new Sandbox();
  await mergeProjects(box, sources);
  box.write({ npmrc: "offline=true\nupdate-notifier=false\nmanage-package-manager-versions=false\n" });
  const { stdout, exitCode } = await box.cli(["test", "config.json", "--json"], {
    extendEnv: false,
    env: {
      PATH: [join(ROOT, "node_modules/.bin"), process.env.PATH].join(delimiter),
      HOME: box.path("home"),
      TMPDIR: box.dir,
      npm_config_userconfig: box.path("npmrc"),
      YARN_ENABLE_NETWORK: "0",
      YARN_ENABLE_TELEMETRY: "0",
      GOPROXY: "off",
      CGO_ENABLED: "0",
      CARGO_NET_OFFLINE: "true",
      RUSTUP_HOME: process.env.RUSTUP_HOME ?? join(homedir(), ".rustup"),
      PIP_NO_INDEX: "1",
      ...env,
    },
  });
  const report = JSON.parse(stdout);
  expect(exitCode).toBe(1);
  expect(statuses(report), stdout).toEqual(["fine passed passed", "rooted passed failed"]);
  return report.repos;
}

test.each([
  ["npm", {}, "npm install --no-audit --no-fund"],
  ["pnpm", { "pnpm-workspace.yaml": "packages: []\n" }, "pnpm install"],
  ["yarn", { ".yarnrc.yml": "nodeLinker: node-modules\n" }, "yarn install"],
])("%s: the workspace is installed once, at its root", async (manager, files, install) => {
  const project = (name, scripts) => ({ ...files, "package.json": npmPackage(name, { scripts }) });
  const [fine, rooted] = await mergeAndTest({
    fine: project("fine", { test: 'echo "Error: no test specified" && exit 1', build: "node -e 0" }),
    rooted: project("rooted", { test: "node -e \"fs.statSync('.git')\"" }),
  });
  expect(fine.runs.after.commands).toEqual([install, `${manager} run build`]);
  expect(rooted.runs.after.tail.join("\n")).toContain("ENOENT");
});

test.skipIf(!installed("go", "version"))("Go: each module of a project is tested", async () => {
  const module = (dir, name, path) => ({
    [`${dir}go.mod`]: `module example.test/${name}\n\ngo 1.18\n`,
    [`${dir}a_test.go`]: `package a\n\nimport ("os"; "testing")\n\nfunc TestA(t *testing.T) { if _, e := os.Stat("${path}"); e != nil { t.Fatal(e) } }\n`,
  });
  const [, rooted] = await mergeAndTest({
    fine: { ...module("", "fine", "go.mod"), "tools/go.mod": "module example.test/tools\n\ngo 1.18\n" },
    rooted: { ...module("", "rooted", "go.mod"), ...module("inner/", "inner", "../.git") },
  });
  expect(rooted.runs.after.tail.join("\n")).toContain("FAIL: TestA");
});

test.skipIf(!installed("cargo", "--version"))(
  "Cargo: a member tests only itself, and a workspace all its crates",
  async () => {
    const crate = (dir, name, path, more = "") => ({
      [`${dir}Cargo.toml`]: `[package]\nname = "${name}"\nversion = "0.1.0"\nedition = "2021"\n[lib]\ndoctest = false\n${more}`,
      [`${dir}src/lib.rs`]: `#[test] fn finds() { assert!(std::path::Path::new("${path}").exists()) }\n`,
    });
    const [, rooted] = await mergeAndTest({
      fine: crate("", "fine", "Cargo.toml"),
      rooted: {
        ...crate("", "rooted", "Cargo.toml", '[workspace]\nmembers = ["inner"]\n'),
        ...crate("inner/", "inner", "../.git"),
      },
    });
    expect(rooted.runs.after.tail.join("\n")).toContain("finds");
  },
);

const DEBIAN_PYTHON = { PATH: `/usr/bin:${process.env.PATH}` };
test.skipIf(!installed("/usr/bin/python3", "-c", "import ensurepip, pytest"))(
  "pytest runs in an environment of the project's own",
  async () => {
    const project = (check) => ({
      "pytest.ini": "[pytest]\n",
      "test_a.py": `import os, sys\n\ndef test_a():\n    assert ${check}\n`,
    });
    const [, rooted] = await mergeAndTest(
      { fine: project("sys.prefix != sys.base_prefix"), rooted: project("os.path.exists('.git')") },
      DEBIAN_PYTHON,
    );
    expect(rooted.runs.after.tail.join("\n")).toContain("1 failed");
  },
);

test.skipIf(!installed("uv", "--version") || !installed("/usr/bin/python3", "-c", "import pytest"))(
  "uv runs pytest for a project that has its lock file",
  async () => {
    // There is no package index, so a wheel of that name leads to the machine's pytest.
    const wheels = new Sandbox();
    const info = "pytest-1.dist-info";
    wheels.write({
      "pytest.pth": "/usr/lib/python3/dist-packages\n",
      [`${info}/METADATA`]: "Metadata-Version: 2.1\nName: pytest\nVersion: 1\n",
      [`${info}/WHEEL`]: "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
      [`${info}/RECORD`]: "",
    });
    execFileSync("/usr/bin/python3", ["-m", "zipfile", "-c", "pytest-1-py3-none-any.whl", "pytest.pth", info], {
      cwd: wheels.dir,
    });
    const project = (name, path) => ({
      "pyproject.toml": `[project]\nname = "${name}"\nversion = "1"\nrequires-python = ">=3.9"\n`,
      "uv.lock": 'version = 1\nrequires-python = ">=3.9"\n',
      "test_a.py": `import os\n\ndef test_a():\n    assert os.path.exists("${path}")\n`,
    });
    const env = { UV_OFFLINE: "1", UV_FIND_LINKS: wheels.dir, UV_PYTHON: "/usr/bin/python3" };
    const [fine] = await mergeAndTest({ fine: project("fine", "uv.lock"), rooted: project("rooted", ".git") }, env);
    expect(fine.runs.after.commands).toEqual(["uv run --with=pytest python -m pytest"]);
  },
);

test.skipIf(!installed("bun", "--version"))("Bun installs each project in its folder", async () => {
  const project = (name, path) => ({
    "package.json": npmPackage(name, { packageManager: "bun@1.3.0", scripts: { test: `ls ${path}` } }),
  });
  const [fine] = await mergeAndTest({ fine: project("fine", "package.json"), rooted: project("rooted", ".git") });
  expect(fine.runs.after.commands).toEqual(["bun install", "bun run test"]);
});
