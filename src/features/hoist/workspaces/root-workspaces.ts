import { findPackages } from "../packages/find-packages.js";
import { choosePackageManager, LOCK_FILES, SETTINGS_FILES } from "../packages/package-manager.js";
import type { Ecosystem, Package } from "../packages/package.js";
import type { Crate } from "../packages/read-cargo.js";
import { asStrings, asTable, matchFolders } from "../packages/read-data.js";
import type { GoModule } from "../packages/read-go.js";
import { type NpmPackages, PNPM_WORKSPACE, workspaceGlobs } from "../packages/read-npm.js";
import type { PythonProject } from "../packages/read-python.js";
import type { Tip } from "../root-file.js";
import { chooseCrates } from "./cargo-workspace.js";
import { chooseModules, GO_WORK, usedFolders } from "./go-workspace.js";
import { choosePackages } from "./npm-workspace.js";

/** A workspace at the root, whether it is generated or belongs to people or to a source there. */
export interface RootWorkspace {
  readonly ecosystem: Ecosystem;
  /** Its manifest, lock file and settings. */
  readonly files: readonly string[];
  readonly lockFile: string;
  readonly hasLockFile: boolean;
  /** The folders of the sources that have a member. The root is not among them. */
  readonly folders: ReadonlySet<string>;
}

/** Says who is a member of what. A package that stays apart keeps its own lock file, build folder and Dependabot entry. */
export async function findRootWorkspaces(tip: Tip): Promise<RootWorkspace[]> {
  const { npm, go, cargo, python } = await findPackages(tip);
  const manager = choosePackageManager(tip, npm.packages);
  const settings = manager === "npm" ? [] : SETTINGS_FILES[manager].slice(0, 1);
  const workspace = (
    ecosystem: Ecosystem,
    files: readonly [manifest: string, lockFile: string, ...settings: string[]],
    members: readonly Package[],
  ): RootWorkspace => ({
    ecosystem,
    files,
    lockFile: files[1],
    hasLockFile: tip.files.has(files[1]),
    folders: new Set(members.flatMap(({ owner }) => owner.dir || [])),
  });
  return [
    workspace("npm", ["package.json", LOCK_FILES[manager][0], ...settings], npmMembers(tip, npm, manager === "pnpm")),
    workspace("go", [GO_WORK, "go.work.sum"], await goMembers(tip, go.packages)),
    workspace("cargo", ["Cargo.toml", "Cargo.lock"], cargoMembers(tip, cargo.packages)),
    workspace("python", ["pyproject.toml", "uv.lock"], pythonMembers(python.packages)),
  ];
}

function npmMembers(tip: Tip, { packages, pnpmFiles }: NpmPackages, isPnpm: boolean): Package[] {
  if (isGenerated(tip, isPnpm ? PNPM_WORKSPACE : "package.json")) return choosePackages(packages).members;
  const pnpmGlobs = asStrings(pnpmFiles.find(({ owner }) => owner.dir === "")?.data.packages);
  return listedIn(isPnpm ? pnpmGlobs : workspaceGlobs(atRoot(packages)?.data), packages);
}

async function goMembers(tip: Tip, modules: readonly GoModule[]): Promise<Package[]> {
  if (isGenerated(tip, GO_WORK)) return (await chooseModules(tip, modules)).members;
  const read = await tip.read(GO_WORK);
  const used = usedFolders("", "text" in read ? read.text : "");
  return modules.filter(({ dir }) => used.has(dir));
}

/** Only the crate at the top of a folder decides where that project's `Cargo.lock` and `target` are. */
function cargoMembers(tip: Tip, crates: readonly Crate[]): Package[] {
  const members = isGenerated(tip, "Cargo.toml")
    ? chooseCrates(crates).members
    : listedIn(asStrings(asTable(atRoot(crates)?.data.workspace).members), crates);
  return members.filter(({ dir, owner, workspace }) => dir === owner.dir && workspace !== dir);
}

function pythonMembers(projects: readonly PythonProject[]): Package[] {
  return listedIn(asStrings(asTable(atRoot(projects)?.data, "tool", "uv", "workspace").members), projects);
}

function isGenerated({ config, files }: Tip, path: string): boolean {
  return config.hoist.includes("workspaces") && !files.has(path);
}

function atRoot<T extends Package>(packages: readonly T[]): T | undefined {
  return packages.find(({ dir }) => dir === "");
}

function listedIn<T extends Package>(globs: readonly string[], packages: readonly T[]): T[] {
  const isListed = matchFolders(globs);
  return packages.filter(({ dir }) => isListed?.(dir));
}
