import { joinPath } from "../../../../lib/text/paths.js";
import type { Tip } from "../../model/tip.js";
import { asString } from "../../packages/read-data.js";
import { type NpmPackage, PNPM_WORKSPACE } from "./read-npm.js";

/** In the order in which a tie is decided. pnpm and Yarn can install what npm can, but not the other way round. */
const GENERATED = ["pnpm", "yarn", "npm"] as const;
/** Bun can write a yarn.lock beside its own. */
const MANAGERS = ["bun", ...GENERATED] as const;

export type PackageManager = (typeof MANAGERS)[number];

/** The first of each is the one that it writes. */
export const LOCK_FILES: Record<PackageManager, readonly [string, ...string[]]> = {
  npm: ["package-lock.json", "npm-shrinkwrap.json"],
  pnpm: ["pnpm-lock.yaml"],
  yarn: ["yarn.lock"],
  bun: ["bun.lock", "bun.lockb"],
};

export const ALL_LOCK_FILES = Object.values(LOCK_FILES).flat();

export const SETTINGS_FILES: Record<PackageManager, readonly string[]> = {
  npm: [".npmrc"],
  pnpm: [PNPM_WORKSPACE, ".npmrc"],
  yarn: [".yarnrc.yml", ".yarnrc"],
  bun: [],
};

/** What the root already uses, or else what most folders do. */
export function choosePackageManager(tip: Tip, packages: readonly NpmPackage[]): PackageManager {
  const ofRoot = managerIn(tip, "", packages);
  if (ofRoot) return ofRoot;
  const owners = new Set(packages.map(({ owner }) => owner));
  const votes = Array.from(owners, ({ dir }) => managerIn(tip, dir, packages));
  const uses = (protocol: string): boolean =>
    packages.some(({ dependencies }) => dependencies.some(({ range }) => range?.startsWith(protocol)));
  const able: readonly PackageManager[] =
    uses("workspace:") || uses("catalog:") ? GENERATED.filter((each) => each !== "npm") : GENERATED;
  const count = (manager: PackageManager): number => votes.filter((vote) => vote === manager).length;
  const best = able.toSorted((a, b) => count(b) - count(a))[0]!;
  return count(best) === 0 && able.includes("npm") ? "npm" : best;
}

/** The package manager that a folder's `packageManager`, lock file or settings show, if any do. */
export function managerIn(tip: Tip, dir: string, packages: readonly NpmPackage[]): PackageManager | undefined {
  const pinned = asString(packages.find((each) => each.dir === dir)?.data.packageManager);
  const has = (path: string): boolean => path !== ".npmrc" && tip.files.has(joinPath(dir, path));
  return (
    MANAGERS.find((manager) => pinned.startsWith(`${manager}@`)) ??
    MANAGERS.find((manager) => LOCK_FILES[manager].some(has)) ??
    MANAGERS.find((manager) => SETTINGS_FILES[manager].some(has))
  );
}

/** Whether a package's files show Yarn 2 or later. */
export function isModernYarn({ files }: Tip, { dir, data }: NpmPackage): boolean {
  return files.has(joinPath(dir, ".yarnrc.yml")) || /^yarn@(?!1\.)/.test(asString(data.packageManager));
}
