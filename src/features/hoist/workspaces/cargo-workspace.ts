import type { TodoItem } from "../../../core/report/report.js";
import { formatList } from "../../../lib/text/display.js";
import { isWithin, joinPath } from "../../../lib/text/paths.js";
import { originComment } from "../origin-note.js";
import { findSiblingUses, type SiblingUse } from "../packages/find-packages.js";
import { type Found, placeIn } from "../packages/package.js";
import type { Crate } from "../packages/read-cargo.js";
import {
  asString,
  asStrings,
  asTable,
  folderOfFile,
  matchFolders,
  parseData,
  resolveFolder,
} from "../packages/read-data.js";
import type { RootFile, Tip } from "../root-file.js";
import { cargoConfig, checkRanges, CONFIG, patchTable, reviewPatches, toToml } from "./cargo-patches.js";
import { chooseMembers, lockFileItems, type Members, unlistedItems, versionItem, type Workspace } from "./members.js";

const MANIFEST = "Cargo.toml";

/**
 * Cargo has no workspace inside another, so a folder that has its own keeps it. Siblings stand in for the registry's
 * crates through `[patch]`: in the root manifest for the members, and in Cargo's config for the crates outside.
 */
export async function cargoWorkspace(tip: Tip, { packages, unreadable }: Found<Crate>): Promise<Workspace> {
  const built = listBuiltCrates(packages);
  if (built.every(({ owner }) => owner.dir === "")) return { files: [], items: [], ignored: [] };
  const { members, items } = chooseCrates(packages);
  const memberSet = new Set(members);
  const { met, unmet } = await checkRanges(findSiblingUses(built));
  const others = [...packages.filter((crate) => !memberSet.has(crate)), ...unreadable].map(({ file }) =>
    folderOfFile(file!),
  );
  const outside = met.filter(({ user }) => !memberSet.has(user) && user.dir !== "");

  const locks = members.map(({ owner, dir }) => ({ repo: owner.name, file: joinPath(dir, "Cargo.lock") }));
  return {
    files: [
      ...(members.length > 0 ? [await rootManifest(members, others.filter(Boolean), met)] : []),
      ...(outside.length > 0 ? [await cargoConfig(met)] : []),
    ],
    items: [
      ...items,
      ...unmet.map((use) => versionItem(use, "it gets the registry's copy instead")),
      ...findRootOnlyTables(members),
      ...built
        .filter(({ dir, workspace }) => dir !== "" && dir === workspace)
        .map((crate) => ownWorkspaceItem(tip, crate, outside.length > 0)),
      ...lockFileItems(tip.files, "Cargo.lock", locks, "cargo generate-lockfile"),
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
  const built = new Set(crates.filter(({ dir, owner }) => dir === owner.dir));
  for (const crate of built) {
    const isMember = matchFolders(asStrings(asTable(crate.data.workspace).members));
    const members =
      crate.workspace === crate.dir
        ? crates.filter(
            ({ dir }) => isWithin(dir, crate.dir) && isMember?.(dir.slice(crate.dir.length).replace(/^\//, "")),
          )
        : [];
    for (const each of [...members, ...crate.dependencies.map(({ path }) => path !== undefined && byDir.get(path))])
      if (each) built.add(each);
  }
  return crates.filter((crate) => built.has(crate));
}

async function rootManifest(
  members: readonly Crate[],
  others: readonly string[],
  uses: readonly SiblingUse<Crate>[],
): Promise<RootFile> {
  const exclude = others.filter((dir) => dir.isWellFormed());
  const spelled = members.map(({ dir }) =>
    exclude.some((other) => isWithin(other, dir)) ? dir.replace(/[^/]$/u, "[$&]") : dir,
  );
  const note = spelled.some((dir) => dir.endsWith("]"))
    ? '# Cargo excludes a crate inside a member only if a glob names that member, hence the "[ ]".\n'
    : "";
  const workspace = { resolver: chooseResolver(members), members: spelled, ...(exclude.length > 0 && { exclude }) };
  return {
    path: MANIFEST,
    text: `${originComment(`the ${MANIFEST} of each folder`)}${note}\n${await toToml({ workspace })}${await patchTable(uses)}`,
    async reviewOther(text) {
      const parsed = await parseData(MANIFEST, text);
      const { members: globs, exclude: excluded } = asTable("data" in parsed && parsed.data.workspace);
      const isMember = matchFolders(asStrings(globs));
      const isPlaced = (dir: string): boolean =>
        isMember?.(dir) || asStrings(excluded).some((each) => isWithin(dir, resolveFolder("", each)));
      const missing = members.map(({ dir }) => dir).filter((dir) => !isPlaced(dir));
      return [...unlistedItems(MANIFEST, "workspace.members", missing), ...(await reviewPatches(MANIFEST, text, uses))];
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
  const lock = isPatched && files.has(joinPath(crate.dir, "Cargo.lock"));
  return {
    code: "workspace",
    ...placeIn(crate, "[workspace"),
    message: "Cargo cannot nest workspaces, so this one stays apart, and commands at the root do not build or test it.",
    next: `Run cargo in its folder${lock ? `, and commit what the root ${CONFIG} changes in its Cargo.lock` : ""}. To join the two after the cut-over, move its [workspace] tables to the root ${MANIFEST}.`,
  };
}
