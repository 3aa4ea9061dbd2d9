import { join } from "node:path";
import type { Command, CommandPlace, Commands } from "../../packages/commands.js";
import type { Found } from "../../packages/package.js";
import { asTable } from "../../packages/read-data.js";
import { LOCK_FILE, type PythonProject, pyprojectIn } from "./read-python.js";

export const TEST_FILE = /(^|\/)(test_[^/]*|[^/]*_test)\.py$/;
const SETTINGS = [
  "pyproject.toml",
  "setup.py",
  "setup.cfg",
  "pytest.ini",
  "tox.ini",
  "requirements.txt",
  "conftest.py",
];
const REQUIREMENTS = /^(requirements([-_/](dev|tests?))?|(dev|test)[-_]requirements)\.txt$/;
const IS_WINDOWS = process.platform === "win32";

/** pytest, in an environment of the project's own. Nothing is installed into the user's Python. */
export function findPythonCommands(
  { packages }: Found<PythonProject>,
  { owner: { dir, files }, scratch }: CommandPlace,
  members: readonly PythonProject[],
): Commands | undefined {
  if (!files.some((path) => TEST_FILE.test(path)) || !SETTINGS.some((path) => files.includes(path))) return undefined;
  const top = pyprojectIn(packages, dir);
  const forTests = (...keys: string[]): string[] =>
    Object.keys(asTable(top?.data, ...keys)).filter((name) => /^test(s|ing)?$/.test(name));
  const extras = forTests("project", "optional-dependencies");
  const requirements = files.filter((path) => REQUIREMENTS.test(path));
  const isMember = top !== undefined && members.includes(top);
  if (isMember || files.includes(LOCK_FILE)) {
    const flags = [
      ...extras.map((name) => `--extra=${name}`),
      ...forTests("dependency-groups").map((name) => `--group=${name}`),
      // In its source, pip has installed these.
      ...(files.includes(LOCK_FILE) ? [] : requirements.map((path) => `--with-requirements=${path}`)),
    ];
    // In the one environment of a workspace, a member would find what only another has asked for.
    const env = isMember ? { UV_PROJECT_ENVIRONMENT: scratch } : undefined;
    return {
      setup: [],
      test: [{ dir, env, words: ["uv", "run", ...flags, "--with=pytest", "python", "-m", "pytest"] }],
    };
  }

  const isPackage = files.includes("setup.py") || top?.name || "build-system" in (top?.data ?? {});
  const wanted = [
    ...(isPackage ? ["--editable", extras.length > 0 ? `.[${extras.join(",")}]` : "."] : []),
    ...requirements.map((path) => `--requirement=${path}`),
  ];
  const programs = join(scratch, IS_WINDOWS ? "Scripts" : "bin");
  const python = (...words: string[]): Command => ({ dir, words: ["python", "-m", ...words] });
  // With the machine's packages in view, one that has no package index can still run the tests.
  const create: Command = {
    dir,
    words: [IS_WINDOWS ? "python" : "python3", "-m", "venv", "--system-site-packages", scratch],
  };
  return {
    environment: { create, programs },
    setup: [python("pip", "install", "pytest", ...wanted)],
    test: [python("pytest")],
  };
}
