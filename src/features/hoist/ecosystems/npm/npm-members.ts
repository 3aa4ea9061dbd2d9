import { posix } from "node:path";
import type { Tip } from "../../model/tip.js";
import { findUnlistable, type Harm, isGenerated, listedIn } from "../../packages/members.js";
import { atRoot, isInFolder, type Owner } from "../../packages/package.js";
import { asStrings } from "../../packages/read-data.js";
import { findSiblingUses } from "../../packages/siblings.js";
import { findHarm, findPeerConflict } from "./npm-harms.js";
import { choosePackageManager, type PackageManager } from "./package-manager.js";
import { type NpmPackage, type NpmPackages, PACKAGE_JSON, PNPM_WORKSPACE, workspaceGlobs } from "./read-npm.js";

export interface Membership {
  readonly manager: PackageManager;
  readonly members: readonly NpmPackage[];
}

export interface PackageChoice extends Membership {
  readonly harms: ReadonlyMap<NpmPackage, Harm>;
}

const memberships = new WeakMap<NpmPackages, Membership>();

/** The workspace that is generated, or else the one that the files at the root describe. Each project's commands ask for it. */
export async function findMembers(tip: Tip, found: NpmPackages): Promise<Membership> {
  if (!memberships.has(found)) memberships.set(found, await readMembers(tip, found));
  return memberships.get(found)!;
}

async function readMembers(tip: Tip, { packages, pnpmFiles }: NpmPackages): Promise<Membership> {
  const chosen = await choosePackages(tip, packages);
  if (isGenerated(tip, chosen.manager === "pnpm" ? PNPM_WORKSPACE : PACKAGE_JSON)) return chosen;
  const listed = listedIn(workspaceGlobs(atRoot(packages)?.data), packages);
  const manager = choosePackageManager(tip, [...packages.filter(({ dir }) => dir === ""), ...listed]);
  if (manager !== "pnpm") return { manager, members: listed };
  return {
    manager,
    members: listedIn(asStrings(pnpmFiles.find((file) => !isInFolder(file))?.data.packages), packages),
  };
}

/** Only the projects that could join a workspace of npm have a say in the package manager. The choice may let in more, or fewer. */
export async function choosePackages(tip: Tip, packages: readonly NpmPackage[]): Promise<PackageChoice> {
  const underNpm = await chooseFor(tip, packages, "npm");
  const manager = choosePackageManager(tip, underNpm.members);
  return manager === "npm" ? underNpm : chooseFor(tip, packages, manager);
}

/** npm names a package without a name after its folder. */
export function nameOf({ name, dir }: NpmPackage): string {
  return name || posix.basename(dir);
}

/** The packages of a project are installed together, so one that does harm keeps them all outside. */
async function chooseFor(tip: Tip, packages: readonly NpmPackage[], manager: PackageManager): Promise<PackageChoice> {
  const harms = new Map<NpmPackage, Harm>();
  const outside = new Set<Owner>();
  for (const [index, each] of packages.entries()) {
    if (!isInFolder(each) || outside.has(each.owner)) continue;
    const rivals =
      manager === "npm" && each.data.peerDependencies
        ? packages.slice(0, index).filter(({ owner }) => owner !== each.owner && !outside.has(owner))
        : [];
    const harm =
      (await findHarm(tip, each, manager, packages)) ??
      (rivals.length > 0 ? await findPeerConflict(each, rivals) : undefined);
    if (!harm) continue;
    harms.set(each, harm);
    outside.add(each.owner);
  }
  // No install works once a "workspace:" range leads nowhere, so the harm of such a member is only listed.
  for (const { user, dependency, sibling } of findSiblingUses(packages))
    if (dependency.range?.startsWith("workspace:")) for (const { owner } of [user, sibling]) outside.delete(owner);
  const candidates = packages.filter(({ owner }) => !outside.has(owner));
  const unlistable = findUnlistable(candidates, { usesGlobs: true, nameOf });
  const members = candidates.filter((each) => !unlistable.has(each));
  return { manager, members, harms: new Map([...harms, ...unlistable]) };
}
