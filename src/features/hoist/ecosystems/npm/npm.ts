import type { Tip } from "../../model/tip.js";
import type { Ecosystem, RootWorkspace } from "../../packages/ecosystem.js";
import { isInFolder } from "../../packages/package.js";
import { findHookInstallers } from "./install-scripts.js";
import { NPM_ACTIONS } from "./npm-actions.js";
import { findNpmCommands } from "./npm-commands.js";
import { findMembers } from "./npm-members.js";
import { CACHED_MODULES, FROZEN_INSTALL, memberCommands, NPM_COMMANDS, OLD_NODE } from "./npm-signs.js";
import { findReleaseTasks } from "./npm-tasks.js";
import { findLockFiles, generateNpmWorkspace } from "./npm-workspace.js";
import { ALL_LOCK_FILES, LOCK_FILES, SETTINGS_FILES } from "./package-manager.js";
import { type NpmPackages, PACKAGE_JSON, readNpmPackages } from "./read-npm.js";

/** With pnpm and Yarn, which read the same manifests. */
export const NPM: Ecosystem<NpmPackages> = {
  rootManifest: PACKAGE_JSON,
  buildScript: PACKAGE_JSON,
  actions: NPM_ACTIONS,
  read: readNpmPackages,
  findCommands: async (tip, found, place) => findNpmCommands(tip, found, place, await findMembers(tip, found)),
  findWorkspace,
  generate: generateNpmWorkspace,
  findLockFiles,
  findTasks: (_, { packages }) =>
    packages.filter(isInFolder).flatMap((each) => [...findHookInstallers(each), ...findReleaseTasks(each)]),
};

async function findWorkspace(tip: Tip, found: NpmPackages): Promise<RootWorkspace> {
  const { manager, members } = await findMembers(tip, found);
  const [lockFile] = LOCK_FILES[manager];
  const hasLockFile = tip.files.has(lockFile);
  return {
    members,
    lockFile,
    settings: manager === "npm" ? [] : SETTINGS_FILES[manager].slice(0, 1),
    // setup-node fails if its lock file is missing, so the folder's serves until people have committed one at the root.
    replacedLockFiles: hasLockFile ? ALL_LOCK_FILES : [],
    dependabot: manager === "bun" ? "bun" : "npm",
    signs: () => [...(hasLockFile ? [] : [FROZEN_INSTALL]), ...NPM_COMMANDS, ...memberCommands(manager)],
    oldVersion: OLD_NODE,
    movedCache: CACHED_MODULES,
  };
}
