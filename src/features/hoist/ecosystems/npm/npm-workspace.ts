import type { TodoItem } from "../../../../core/report/report.js";
import { generatedNote, type RootFile, unlistedItems } from "../../model/root-file.js";
import { textOrEmpty, type Tip } from "../../model/tip.js";
import type { GeneratedWorkspace } from "../../packages/ecosystem.js";
import { foldersNotIn, lockFileItems } from "../../packages/members.js";
import { atRoot, isInFolder, type Manifest } from "../../packages/package.js";
import { asString, dataIn } from "../../packages/read-data.js";
import { findSiblingUses, versionItem } from "../../packages/siblings.js";
import { choosePackages, findMembers, nameOf } from "./npm-members.js";
import {
  findFolderSettings,
  findMemberScripts,
  findPrivateSiblings,
  findUnbuiltSiblings,
  findUrlDependencies,
} from "./npm-tasks.js";
import { outsideItems } from "./outside-steps.js";
import { ALL_LOCK_FILES, LOCK_FILES, type PackageManager } from "./package-manager.js";
import { pnpmFiles } from "./pnpm-files.js";
import { type NpmPackage, type NpmPackages, PACKAGE_JSON, PNPM_WORKSPACE, workspaceGlobs } from "./read-npm.js";
import { yarnFiles, YARNRC } from "./yarn-files.js";

/** The root workspace of npm, pnpm or Yarn. */
export async function generateNpmWorkspace(tip: Tip, all: NpmPackages): Promise<GeneratedWorkspace> {
  const chosen = await choosePackages(tip, all.packages);
  const { manager } = chosen;
  const members = chosen.members.filter(({ dir }) => dir !== "");
  const hasMembers = members.some(isInFolder);
  const isJoined = ({ owner }: Manifest): boolean => owner.dir === "" || members.some((each) => each.owner === owner);
  const found = { ...all, pnpmFiles: all.pnpmFiles.filter(isJoined) };
  const version = await newestPin(manager, chosen.members);
  let own: GeneratedWorkspace = { files: [], items: [] };
  if (manager === "pnpm") own = pnpmFiles(found, members, version);
  if (manager === "yarn") own = await yarnFiles(tip, chosen.members, version);
  const root = atRoot(all.packages);
  const yarnrc = own.files.find(({ path }) => path === YARNRC)?.text ?? "";
  const outside = outsideItems(tip, all.packages, chosen, {
    hasManifest: hasMembers || root !== undefined,
    hasPnpmWorkspace: (hasMembers && manager === "pnpm") || tip.files.has(PNPM_WORKSPACE),
    hasPin: Boolean(root ? root.data.packageManager : version),
    hasYarnPath: /^yarnPath:/m.test(textOrEmpty(await tip.read(YARNRC)) || yarnrc),
  });
  if (!hasMembers) return { files: [], items: outside };
  return {
    files: [rootManifest(manager, version, members), ...own.files],
    items: [
      ...outside,
      ...own.items,
      ...(await findUnmetRanges(manager, chosen.members)),
      ...(await findFolderSettings(tip, manager, found, members)),
      ...findPrivateSiblings(chosen.members),
      ...findUrlDependencies(chosen.members),
      ...findMemberScripts(manager, members),
      ...findUnbuiltSiblings(tip, manager, chosen.members),
    ],
    ignored: ["node_modules/", ...(own.ignored ?? [])],
  };
}

function rootManifest(manager: PackageManager, version: string | undefined, members: readonly NpmPackage[]): RootFile {
  let name = "monorepo";
  while (members.some((each) => nameOf(each) === name)) name += "-root";
  const manifest = {
    "//": generatedNote("the package.json of each folder").join(" "),
    name,
    private: true,
    packageManager: version && `${manager}@${version}`,
    workspaces: manager === "pnpm" ? undefined : members.map(({ dir }) => dir),
  };
  return {
    path: PACKAGE_JSON,
    text: `${JSON.stringify(manifest, undefined, 2)}\n`,
    async reviewOther(text) {
      const globs = workspaceGlobs(await dataIn(PACKAGE_JSON, text));
      return manager === "pnpm" ? [] : unlistedItems(PACKAGE_JSON, '"workspaces"', foldersNotIn(globs, members));
    },
  };
}

/** The newest version of the package manager that a `packageManager` field names, with its checksum if it has one. */
async function newestPin(manager: PackageManager, packages: readonly NpmPackage[]): Promise<string | undefined> {
  const { default: semver } = await import("semver");
  return packages
    .flatMap(({ data }) => new RegExp(`^${manager}@(\\d[\\w.+-]*)$`).exec(asString(data.packageManager))?.[1] ?? [])
    .filter((version) => semver.valid(version))
    .sort(semver.compareBuild)
    .at(-1);
}

async function findUnmetRanges(manager: PackageManager, members: readonly NpmPackage[]): Promise<TodoItem[]> {
  const { default: semver } = await import("semver");
  return findSiblingUses(members).flatMap((use) => {
    const spec = use.dependency.range;
    const range = spec?.replace(/^workspace:/, "");
    if (range === undefined || /^(catalog|patch):/.test(range)) return [];
    // To Yarn, a plain "*" is a range like any other, which takes no prerelease.
    if (/^[*^~]?$/.test(range) && (manager !== "yarn" || range !== spec)) return [];
    if (semver.satisfies(use.sibling.version, range, { loose: true })) return [];
    return versionItem(use, range === spec ? "it gets the registry's copy instead" : "the install fails");
  });
}

export async function findLockFiles(tip: Tip, found: NpmPackages): Promise<TodoItem[]> {
  const { manager, members } = await findMembers(tip, found);
  const rootLock = LOCK_FILES[manager][0];
  const items = lockFileItems(tip, members, { rootLock, names: ALL_LOCK_FILES, command: `${manager} install` });
  if (manager !== "yarn") return items;
  const harmful = {
    message:
      "Yarn takes a folder with a lock file for a project of its own, so its scripts do not run in the root workspace.",
    next: "Delete it now. If the source changes it again, that update stops at a conflict; keep it deleted there.",
  };
  return items.map((item) => (item.file?.endsWith("/yarn.lock") ? { ...item, ...harmful } : item));
}
