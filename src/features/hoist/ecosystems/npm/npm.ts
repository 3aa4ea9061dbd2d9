import type { Tip } from "../../model/tip.js";
import type { Ecosystem, RootWorkspace } from "../../packages/ecosystem.js";
import { isGenerated, listedIn } from "../../packages/members.js";
import { atRoot, isInFolder } from "../../packages/package.js";
import { asStrings } from "../../packages/read-data.js";
import { NPM_ACTIONS } from "./npm-actions.js";
import { findNpmCommands } from "./npm-commands.js";
import { CACHED_MODULES, FROZEN_INSTALL, memberCommands, NPM_COMMANDS, OLD_NODE } from "./npm-signs.js";
import { findReleaseTasks } from "./npm-tasks.js";
import { choosePackages, generateNpmWorkspace } from "./npm-workspace.js";
import { ALL_LOCK_FILES, choosePackageManager, LOCK_FILES, SETTINGS_FILES } from "./package-manager.js";
import { type NpmPackages, PACKAGE_JSON, PNPM_WORKSPACE, readNpmPackages, workspaceGlobs } from "./read-npm.js";

/** With pnpm and Yarn, which read the same manifests. */
export const NPM: Ecosystem<NpmPackages> = {
  rootManifest: PACKAGE_JSON,
  buildScript: PACKAGE_JSON,
  actions: NPM_ACTIONS,
  read: readNpmPackages,
  findCommands: (tip, found, place) => findNpmCommands(tip, found, place, findWorkspace(tip, found)),
  findWorkspace,
  generate: generateNpmWorkspace,
  findTasks: (_, { packages }) => packages.filter(isInFolder).flatMap((each) => [...findReleaseTasks(each)]),
};

function findWorkspace(tip: Tip, { packages, pnpmFiles }: NpmPackages): RootWorkspace {
  const manager = choosePackageManager(tip, packages);
  const [lockFile] = LOCK_FILES[manager];
  const hasLockFile = tip.files.has(lockFile);
  const [list, globs] =
    manager === "pnpm"
      ? [PNPM_WORKSPACE, asStrings(pnpmFiles.find((file) => !isInFolder(file))?.data.packages)]
      : [PACKAGE_JSON, workspaceGlobs(atRoot(packages)?.data)];
  return {
    members: isGenerated(tip, list) ? choosePackages(packages).members : listedIn(globs, packages),
    lockFile,
    settings: manager === "npm" ? [] : SETTINGS_FILES[manager].slice(0, 1),
    // setup-node fails if its lock file is missing, so the folder's serves until people have committed one at the root.
    replacedLockFiles: hasLockFile ? ALL_LOCK_FILES : [],
    dependabot: "npm",
    signs: () => [...(hasLockFile ? [] : [FROZEN_INSTALL]), ...NPM_COMMANDS, ...memberCommands(manager)],
    oldVersion: OLD_NODE,
    movedCache: CACHED_MODULES,
  };
}
