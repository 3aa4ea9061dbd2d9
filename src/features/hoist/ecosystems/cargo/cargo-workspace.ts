import type { TodoItem } from "../../../../core/report/report.js";
import { formatList } from "../../../../lib/text/display.js";
import { isWithin, joinPath, relativeTo } from "../../../../lib/text/paths.js";
import { generatedComment, type RootFile, unlistedItems } from "../../model/root-file.js";
import type { Tip } from "../../model/tip.js";
import type { GeneratedWorkspace } from "../../packages/ecosystem.js";
import { folderOfFile, matchFolders, resolveFolder } from "../../packages/folders.js";
import { chooseMembers, foldersNotIn, lockFileItems, type Members } from "../../packages/members.js";
import { type Found, isInFolder, isTop, placeIn } from "../../packages/package.js";
import { asString, asStrings, asTable, dataIn } from "../../packages/read-data.js";
import { findSiblingUses, versionItem } from "../../packages/siblings.js";
import { cargoConfig, checkRanges, CONFIG, type CrateUse, patchTable, reviewPatches, toToml } from "./cargo-patches.js";
import type { Crate } from "./read-cargo.js";

export const MANIFEST = "Cargo.toml";
export const LOCK_FILE = "Cargo.lock";

/**
 * Cargo has no workspace inside another, so a folder that has its own keeps it. Siblings stand in for the registry's
 * crates through `[patch]`: in the root manifest for the members, and in Cargo's config for the crates outside.
 */
export async function generateCargoWorkspace(tip: Tip, found: Found<Crate>): Promise<GeneratedWorkspace> {
  const { packages, unreadable } = found;
  const built = listBuiltCrates(packages);
  if (!built.some(isInFolder)) return { files: [], items: [] };
  const { members, items } = chooseCrates(packages);
  const memberSet = new Set(members);
  const { met, unmet } = await checkRanges(findSiblingUses(built));
  const others = [...packages.filter((crate) => !memberSet.has(crate)), ...unreadable];
  const exclude = others.map(({ file }) => folderOfFile(file!)).filter((dir) => dir !== "" && dir.isWellFormed());
  const needsConfig = met.some(({ user }) => !memberSet.has(user) && user.dir !== "");
  return {
    files: [
      ...(members.length > 0 ? [await rootManifest(members, exclude, met)] : []),
      ...(needsConfig ? [await cargoConfig(met)] : []),
    ],
    items: [
      ...items,
      ...unmet.map((use) => versionItem(use, "it gets the registry's copy instead")),
      ...findRootOnlyTables(members),
      ...built
        .filter(({ dir, workspace }) => dir !== "" && dir === workspace)
        .map((crate) => ownWorkspaceItem(tip, crate, needsConfig)),
      ...lockFileItems(tip, members, { rootLock: LOCK_FILE, names: [LOCK_FILE], command: "cargo generate-lockfile" }),
    ],
    ignored: members.length > 0 ? ["/target/"] : [],
  };
}

export function chooseCrates(crates: readonly Crate[]): Members<Crate> {
  const candidates = listBuiltCrates(crates).filter(
    ({ workspace, dir, owner }) => dir !== "" && (workspace === undefined || (workspace === "" && owner.dir !== "")),
  );
  return chooseMembers(candidates, { usesGlobs: true });
}

/** The crate at the top of each folder, the members of its workspace, and their path dependencies. Others may be fixtures. */
function listBuiltCrates(crates: readonly Crate[]): Crate[] {
  const byDir = new Map(crates.map((crate) => [crate.dir, crate]));
  const built = new Set(crates.filter(isTop));
  for (const crate of built) {
    const isMember = matchFolders(asStrings(asTable(crate.data.workspace).members));
    for (const each of crate.workspace === crate.dir ? crates : [])
      if (isWithin(each.dir, crate.dir) && isMember?.(relativeTo(each.dir, crate.dir))) built.add(each);
    for (const { path } of crate.dependencies) if (path !== undefined && byDir.has(path)) built.add(byDir.get(path)!);
  }
  return crates.filter((crate) => built.has(crate));
}

async function rootManifest(members: Crate[], exclude: string[], uses: CrateUse[]): Promise<RootFile> {
  const spelled = members.map(({ dir }) =>
    exclude.some((other) => isWithin(other, dir)) ? dir.replace(/[^/]$/u, "[$&]") : dir,
  );
  const note = spelled.some((dir) => dir.endsWith("]"))
    ? '# Cargo excludes a crate inside a member only if a glob names that member, hence the "[ ]".\n'
    : "";
  const workspace = { resolver: chooseResolver(members), members: spelled, ...(exclude.length > 0 && { exclude }) };
  return {
    path: MANIFEST,
    text: `${generatedComment(`the ${MANIFEST} of each folder`)}${note}\n${await toToml({ workspace })}${await patchTable(uses)}`,
    async reviewOther(text) {
      const data = await dataIn(MANIFEST, text);
      const excluded = asStrings(asTable(data.workspace).exclude).map((each) => resolveFolder("", each));
      const unlisted = foldersNotIn(asStrings(asTable(data.workspace).members), members);
      const missing = unlisted.filter((dir) => !excluded.some((each) => isWithin(dir, each)));
      return [...unlistedItems(MANIFEST, "workspace.members", missing), ...reviewPatches(MANIFEST, data, uses)];
    },
  };
}

/** Version 3 needs Cargo 1.84, so it is taken only if every member has it. */
function chooseResolver(members: readonly Crate[]): string {
  const resolvers = members.map(({ data }) => {
    const { resolver, edition } = asTable(data.package);
    return Number(asString(resolver)) || (asString(edition) >= "2024" ? 3 : asString(edition) >= "2021" ? 2 : 1);
  });
  return resolvers.every((each) => each >= 3) ? "3" : resolvers.some((each) => each >= 2) ? "2" : "1";
}

function findRootOnlyTables(members: readonly Crate[]): TodoItem[] {
  return members.flatMap((crate) => {
    const tables = ["profile", "patch", "replace"].filter((key) => key in crate.data);
    if (tables.length === 0) return [];
    return {
      code: "workspace",
      ...placeIn(crate, `[${tables[0]}`),
      message: `Cargo reads these tables only at the root of a workspace: ${formatList(tables)}.`,
      next: `Move them to the root ${MANIFEST}.`,
    };
  });
}

function ownWorkspaceItem({ files }: Tip, crate: Crate, isPatched: boolean): TodoItem {
  const lock = isPatched && files.has(joinPath(crate.dir, LOCK_FILE));
  return {
    code: "workspace",
    ...placeIn(crate, "[workspace"),
    message: "Cargo cannot nest workspaces, so this one stays apart, and commands at the root do not build or test it.",
    next: `Run cargo in its folder${lock ? `, and commit what the root ${CONFIG} changes in its Cargo.lock` : ""}. To join the two after the cut-over, move its [workspace] tables to the root ${MANIFEST}.`,
  };
}
