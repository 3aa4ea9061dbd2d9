// One install serves all members of a workspace, so what stops one of them stops all.

import { formatList, quote } from "../../../../lib/text/display.js";
import { joinPath } from "../../../../lib/text/paths.js";
import type { Tip } from "../../model/tip.js";
import type { Harm } from "../../packages/members.js";
import { type Dependency, isTop, placeIn } from "../../packages/package.js";
import { asString, asStrings, asTable } from "../../packages/read-data.js";
import { failsOutsideGitRoot, listInstallScripts } from "./install-scripts.js";
import { OWN_NODE_MODULES } from "./npm-signs.js";
import { isModernYarn, LOCK_FILES, managerIn, type PackageManager } from "./package-manager.js";
import type { NpmPackage } from "./read-npm.js";
import { findRootOnlySettings } from "./root-settings.js";

/** These change the packages in the node_modules beside them, which are elsewhere or shared in a workspace. */
const CHANGES_MODULES = /\b(patch-package|custompatch|ngcc|jetify|install-app-deps|electron-rebuild)\b/;
/** The root-only settings that decide which code a dependency has. */
const CHOOSES_VERSIONS =
  /(^|[.:])(overrides|resolutions|patchedDependencies|packageExtensions|registry|npmRegistryServer|npmScopes|legacy-peer-deps|force)$/;

/** Why a package cannot be in a workspace of `manager` with `packages`, if it cannot. */
export async function findHarm(
  tip: Tip,
  each: NpmPackage,
  manager: PackageManager,
  packages: readonly NpmPackage[],
): Promise<Harm | undefined> {
  const isClassicYarn = manager === "yarn" && !packages.some((other) => isModernYarn(tip, other));
  return (
    findBun(tip, each, manager) ??
    findScriptHarm(each, manager) ??
    findMissingMember(each, packages) ??
    // pnpm only warns about a member for another system.
    (manager === "pnpm" ? undefined : findOtherSystem(each)) ??
    (isClassicYarn ? await findCappedNode(each) : undefined) ??
    (await findOwnVersions(tip, each))
  );
}

function findBun(tip: Tip, each: NpmPackage, manager: PackageManager): Harm | undefined {
  if (manager === "bun" || managerIn(tip, each.owner.dir, [each]) !== "bun") return undefined;
  const file = LOCK_FILES.bun.map((name) => joinPath(each.owner.dir, name)).find((path) => tip.files.has(path));
  return {
    place: file ? { repo: each.owner.name, file } : placeIn(each, '"packageManager"'),
    reason: "it uses Bun, for which no workspace is generated",
    remedy: "move it to the root's package manager",
  };
}

function findScriptHarm(each: NpmPackage, manager: PackageManager): Harm | undefined {
  for (const script of listInstallScripts(each)) {
    const { name, command, place } = script;
    if (failsOutsideGitRoot(each, script)) {
      const reason = `its script ${quote(name)} fails in a subfolder, and would stop the install for all`;
      return { place, reason, remedy: "take that command out of the script", failsAnywhere: true };
    }
    const tool = CHANGES_MODULES.exec(command)?.[1];
    // pnpm gives each member a node_modules with its direct dependencies.
    if (tool ?? (manager !== "pnpm" && OWN_NODE_MODULES.test(command))) {
      const reason = `${tool ?? "a path"} in its script ${quote(name)} needs a node_modules of its own`;
      return { place, reason, remedy: "move that command and its files to the root, where they apply to all members" };
    }
  }
  return undefined;
}

/** As when `subdirectory` has taken one package out of a workspace. */
function findMissingMember(each: NpmPackage, packages: readonly NpmPackage[]): Harm | undefined {
  // With a name or a path after the colon, the range is an alias.
  const isMissing = ({ name, range = "" }: Dependency): boolean =>
    /^workspace:[^@/]*$/.test(range) && !packages.some((other) => other.name === name);
  const missing = each.dependencies.find(isMissing);
  return (
    missing && {
      place: placeIn(each, ...missing.landmarks),
      reason: `no folder has the ${missing.name} that its "workspace:" range asks for, which would stop the install for all`,
      remedy: "bring that package into the monorepo, or give the range of a published version",
      failsAnywhere: true,
    }
  );
}

/** npm installs the members' peer dependencies at the root, once for all, unless a member has its own copy. */
export async function findPeerConflict(each: NpmPackage, members: readonly NpmPackage[]): Promise<Harm | undefined> {
  const { default: semver } = await import("semver");
  const peerRange = ({ data }: NpmPackage, name: string): string | null => {
    const isOwn = [data.dependencies, data.devDependencies].some((table) => name in asTable(table));
    const isOptional = asTable(data.peerDependenciesMeta, name).optional === true;
    return isOwn || isOptional ? null : semver.validRange(asString(asTable(data.peerDependencies)[name]) || "?");
  };
  for (const name of Object.keys(asTable(each.data.peerDependencies))) {
    const own = peerRange(each, name);
    const rival = own && members.find((other) => !semver.intersects(own, peerRange(other, name) ?? "*"));
    if (!rival) continue;
    const reason = `no version of ${name} is a peer both for it and for ${rival.file}, which would stop the install for all`;
    return {
      place: placeIn(each, '"peerDependencies"', JSON.stringify(name)),
      reason,
      remedy: `add ${name} to its "devDependencies"`,
    };
  }
  return undefined;
}

function findOtherSystem(each: NpmPackage): Harm | undefined {
  for (const key of ["os", "cpu", "libc"]) {
    const values = asStrings([each.data[key]].flat()).filter((value) => value !== "any");
    if (values.length === 0) continue;
    const reason = `its "${key}" (${formatList(values)}) would stop the install for all on other systems`;
    return { place: placeIn(each, `"${key}"`), reason, remedy: "remove that key if its users can do without it" };
  }
  return undefined;
}

/** Yarn 1 enforces the `engines` of every member. Any new Node.js meets all lower limits, but not an upper one. */
async function findCappedNode(each: NpmPackage): Promise<Harm | undefined> {
  const { default: semver } = await import("semver");
  const range = asString(asTable(each.data.engines).node);
  if (semver.satisfies("9999.0.0", range, { loose: true })) return undefined;
  const reason = `Yarn 1 would stop the install for all on a Node.js outside of ${range}`;
  return { place: placeIn(each, '"engines"', '"node"'), reason, remedy: "remove the upper limit" };
}

async function findOwnVersions(tip: Tip, each: NpmPackage): Promise<Harm | undefined> {
  for (const { name, keys, placeOf } of isTop(each) ? await findRootOnlySettings(tip, each) : []) {
    const key = keys.find((one) => CHOOSES_VERSIONS.test(one));
    if (key === undefined) continue;
    return {
      place: placeOf(key),
      reason: `its ${quote(key)} would be ignored there, and it would get other dependencies`,
      remedy: `move that to the root ${name}, where it applies to all members`,
    };
  }
  return undefined;
}
