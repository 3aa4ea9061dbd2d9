import type { TodoItem } from "../../../../core/report/report.js";
import { quote } from "../../../../lib/text/display.js";
import type { Tip } from "../../model/tip.js";
import type { Ecosystem, RootWorkspace } from "../../packages/ecosystem.js";
import { isGenerated, listedIn } from "../../packages/members.js";
import { atRoot, isInFolder, placeIn } from "../../packages/package.js";
import { asString, asStrings, asTable } from "../../packages/read-data.js";
import { CACHED_MODULES, FROZEN_INSTALL, memberCommands, NPM_COMMANDS, OLD_NODE } from "./npm-signs.js";
import { choosePackages, generateNpmWorkspace } from "./npm-workspace.js";
import { choosePackageManager, LOCK_FILES, SETTINGS_FILES } from "./package-manager.js";
import {
  type NpmPackage,
  type NpmPackages,
  PACKAGE_JSON,
  PNPM_WORKSPACE,
  readNpmPackages,
  workspaceGlobs,
} from "./read-npm.js";

/** With pnpm and Yarn, which read the same manifests. */
export const NPM: Ecosystem<NpmPackages> = {
  rootManifest: PACKAGE_JSON,
  buildScript: PACKAGE_JSON,
  read: readNpmPackages,
  findWorkspace,
  generate: generateNpmWorkspace,
  findTasks: (_, { packages }) => packages.filter(isInFolder).flatMap(findReleaseTasks),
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
    replacedLockFiles: hasLockFile ? Object.values(LOCK_FILES).flat() : [],
    dependabot: "npm",
    signs: () => [...(hasLockFile ? [] : [FROZEN_INSTALL]), ...NPM_COMMANDS, ...memberCommands(manager)],
    oldVersion: OLD_NODE,
    movedCache: CACHED_MODULES,
  };
}

function findReleaseTasks(each: NpmPackage): TodoItem[] {
  const items: TodoItem[] = [];
  const { repository, scripts } = each.data;
  if (repository && asString(asTable(repository).directory).replace(/^\.\/|\/$/g, "") !== each.dir)
    items.push({
      code: "old-url",
      ...placeIn(each, '"repository"'),
      message: '"repository" still names the old repository. npm checks it when it publishes with provenance.',
      next: `Set its "url" to the monorepo, and its "directory" to ${quote(each.dir)}.`,
    });
  const script = Object.entries(asTable(scripts)).find(([name, command]) => needsVersionTag(name, asString(command)));
  if (script)
    items.push({
      code: "release",
      ...placeIn(each, '"scripts"', JSON.stringify(script[0])),
      message: 'This script relies on "npm version", which makes no commit and no tag in a subfolder.',
      next: "Take its git commands out, and commit and tag each release yourself, with the repo's new tag prefix.",
    });
  return items;
}

function needsVersionTag(name: string, command: string): boolean {
  return /\bnpm version\b/.test(command) || (/^(pre|post)?version$/.test(name) && /\bgit\b/.test(command));
}
