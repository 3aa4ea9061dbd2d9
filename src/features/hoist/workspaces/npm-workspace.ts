import { posix } from "node:path";
import type { TodoItem } from "../../../core/report/report.js";
import { joinPath } from "../../../lib/text/paths.js";
import { originNote } from "../origin-note.js";
import { findSiblingUses } from "../packages/find-packages.js";
import { choosePackageManager, LOCK_FILES, type PackageManager } from "../packages/package-manager.js";
import { asString, matchFolders, parseData } from "../packages/read-data.js";
import { type NpmPackage, type NpmPackages, workspaceGlobs } from "../packages/read-npm.js";
import type { RootFile, Tip } from "../root-file.js";
import { chooseMembers, lockFileItems, type Members, unlistedItems, versionItem, type Workspace } from "./members.js";
import { findMemberScripts, findUnbuiltSiblings } from "./npm-scripts.js";
import { findFolderSettings } from "./npm-settings.js";
import { pnpmFiles } from "./pnpm-files.js";
import { yarnFiles } from "./yarn-files.js";

/** The root workspace of npm, pnpm or Yarn. */
export async function npmWorkspace(tip: Tip, found: NpmPackages): Promise<Workspace> {
  const chosen = choosePackages(found.packages);
  const members = chosen.members.filter(({ dir }) => dir !== "");
  if (members.every(({ owner }) => owner.dir === "")) return { files: [], items: chosen.items, ignored: [] };

  const manager = choosePackageManager(tip, found.packages);
  const version = await newestPin(manager, chosen.members);
  const own: Workspace =
    manager === "pnpm"
      ? pnpmFiles(found, members, version)
      : manager === "yarn"
        ? await yarnFiles(tip, chosen.members, version)
        : { files: [], items: [], ignored: [] };
  const locks = members.flatMap(({ owner, dir }) =>
    Object.values(LOCK_FILES).flatMap((names) =>
      names.map((name) => ({ repo: owner.name, file: joinPath(dir, name) })),
    ),
  );
  return {
    files: [rootManifest(manager, version, members), ...own.files],
    items: [
      ...chosen.items,
      ...own.items,
      ...(await findUnmetRanges(chosen.members)),
      ...(await findFolderSettings(tip, manager, found, members)),
      ...findMemberScripts(manager, members),
      ...findUnbuiltSiblings(tip, manager, chosen.members),
      ...lockFileItems(tip.files, LOCK_FILES[manager][0], locks, `${manager} install`),
    ],
    ignored: ["node_modules/", ...own.ignored],
  };
}

export function choosePackages(packages: readonly NpmPackage[]): Members<NpmPackage> {
  const meanwhile = "Until then, an install at the root leaves it out, and its name may lead to another package.";
  return chooseMembers(packages, { usesGlobs: true, nameOf, meanwhile });
}

/** npm names a package without a name after its folder. */
function nameOf({ name, dir }: NpmPackage): string {
  return name || posix.basename(dir);
}

function rootManifest(manager: PackageManager, version: string | undefined, members: readonly NpmPackage[]): RootFile {
  const path = "package.json";
  const dirs = members.map(({ dir }) => dir);
  let name = "monorepo";
  while (members.some((each) => nameOf(each) === name)) name += "-root";
  const manifest = {
    "//": originNote("the package.json of each folder").join(" "),
    name,
    private: true,
    packageManager: version && `${manager}@${version}`,
    workspaces: manager === "pnpm" ? undefined : dirs,
  };
  return {
    path,
    text: `${JSON.stringify(manifest, undefined, 2)}\n`,
    async reviewOther(text) {
      const parsed = await parseData(path, text);
      const isListed = matchFolders("data" in parsed ? workspaceGlobs(parsed.data) : []);
      return unlistedItems(path, '"workspaces"', manager === "pnpm" ? [] : dirs.filter((dir) => !isListed?.(dir)));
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

async function findUnmetRanges(members: readonly NpmPackage[]): Promise<TodoItem[]> {
  const { default: semver } = await import("semver");
  return findSiblingUses(members).flatMap((use) => {
    const spec = use.dependency.range;
    const range = spec?.replace(/^workspace:/, "");
    if (range === undefined || /^([*^~]?$|catalog:|patch:)/.test(range)) return [];
    if (semver.satisfies(use.sibling.version, range, { loose: true })) return [];
    return versionItem(use, range === spec ? "it gets the registry's copy instead" : "the install fails");
  });
}
