import { commandSign, inScript, NEEDS_LOCK_FILE, stepNote } from "../../model/signs.js";
import type { Tip } from "../../model/tip.js";
import type { Ecosystem, RootWorkspace } from "../../packages/ecosystem.js";
import { lockFileItems } from "../../packages/members.js";
import type { Found } from "../../packages/package.js";
import { PYTHON_ACTIONS } from "./python-actions.js";
import { findPythonCommands } from "./python-commands.js";
import { findPythonTasks } from "./python-tasks.js";
import { findMembers, generatePythonWorkspace } from "./python-workspace.js";
import { LOCK_FILE, PYPROJECT, type PythonProject, readPythonProjects } from "./read-python.js";

export const PYTHON: Ecosystem<Found<PythonProject>> = {
  rootManifest: PYPROJECT,
  buildScript: "setup.py",
  summaries: { "python-workspace": "These Python projects do not use the monorepo's copies of each other yet." },
  actions: PYTHON_ACTIONS,
  read: readPythonProjects,
  findCommands: async (tip, found, place) => findPythonCommands(found, place, await findMembers(tip, found)),
  findWorkspace,
  generate: generatePythonWorkspace,
  findLockFiles: async (tip, found) =>
    lockFileItems(tip, await findMembers(tip, found), { rootLock: LOCK_FILE, names: [LOCK_FILE], command: "uv lock" }),
  listsUnlinked: true,
  findTasks: async (tip, found) => findPythonTasks(tip, found, await findMembers(tip, found)),
};

const LOCKED = inScript(/\buvx?\b.{0,200}--(locked|frozen)\b/, NEEDS_LOCK_FILE);
const BUILD = commandSign(
  /\buv build\b(?!.{0,200} (-o|--out-dir)\b)/,
  'In a workspace, "uv build" writes to the dist folder at the root.',
  'Add "--out-dir dist".',
);
const ENVIRONMENT = {
  pattern: /(^|[\s"'=/])\.venv\b/,
  note: stepNote(
    'In a workspace, "uv sync" and "uv run" use the .venv at the root.',
    "If uv makes this one, set UV_PROJECT_ENVIRONMENT to its absolute path.",
  ),
};

async function findWorkspace(tip: Tip, found: Found<PythonProject>): Promise<RootWorkspace> {
  const hasLockFile = tip.files.has(LOCK_FILE);
  return {
    members: await findMembers(tip, found),
    lockFile: LOCK_FILE,
    replacedLockFiles: hasLockFile ? [LOCK_FILE] : [],
    dependabot: "uv",
    signs: () => [...(hasLockFile ? [] : [LOCKED]), BUILD, { ...ENVIRONMENT, key: /^run$/ }],
    movedCache: ENVIRONMENT,
  };
}
