import { join } from "node:path";
import { joinPath } from "../../../../lib/text/paths.js";
import type { Tip } from "../../model/tip.js";
import type { Command, CommandPlace, Commands } from "../../packages/commands.js";
import type { RootWorkspace } from "../../packages/ecosystem.js";
import type { Found } from "../../packages/package.js";
import { asTable } from "../../packages/read-data.js";
import type { PythonProject } from "./read-python.js";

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
  tip: Tip,
  { packages }: Found<PythonProject>,
  { owner: { dir, files }, scratch }: CommandPlace,
  { members }: RootWorkspace,
): Commands | undefined {
  if (!files.some((path) => TEST_FILE.test(path)) || !SETTINGS.some((path) => files.includes(path))) return undefined;
  const top = packages.find((each) => each.dir === dir);
  const extras = Object.keys(asTable(top?.data, "project", "optional-dependencies")).filter((name) =>
    /^test(s|ing)?$/.test(name),
  );
  if ((top && members.includes(top)) || tip.files.has(joinPath(dir, "uv.lock"))) {
    const flags = extras.map((name) => `--extra=${name}`);
    return { setup: [], test: [{ dir, words: ["uv", "run", ...flags, "--with=pytest", "python", "-m", "pytest"] }] };
  }

  const isPackage = files.includes("setup.py") || top?.name || "build-system" in (top?.data ?? {});
  const wanted = [
    ...(isPackage ? ["--editable", extras.length > 0 ? `.[${extras.join(",")}]` : "."] : []),
    ...files.filter((path) => REQUIREMENTS.test(path)).map((path) => `--requirement=${path}`),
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
