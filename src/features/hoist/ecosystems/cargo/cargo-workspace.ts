import type { TodoItem } from "../../../../core/report/report.js";
import { isWithin } from "../../../../lib/text/paths.js";
import { generatedComment, type RootFile, unlistedItems } from "../../model/root-file.js";
import type { Tip } from "../../model/tip.js";
import type { GeneratedWorkspace } from "../../packages/ecosystem.js";
import { folderOfFile } from "../../packages/folders.js";
import { outsideItem } from "../../packages/members.js";
import { type Found, isInFolder, isTop, placeIn } from "../../packages/package.js";
import { asTable, dataIn, type Table } from "../../packages/read-data.js";
import { chooseCrates, type CrateChoice, isExcludedBy, membersOf } from "./cargo-members.js";
import { choosePatches } from "./cargo-patches.js";
import { CONFIG, type Crate, MANIFEST } from "./read-cargo.js";

/**
 * Cargo has no workspace inside another, so a folder that has its own keeps it. Siblings stand in for the registry's
 * crates through `[patch]`: in the root manifest for the members, and in Cargo's config for the crates outside.
 */
export async function generateCargoWorkspace(tip: Tip, found: Found<Crate>): Promise<GeneratedWorkspace> {
  if (!found.packages.some(isInFolder)) return { files: [], items: [] };
  const choice = await chooseCrates(tip, found.packages);
  const { built, members, harms } = choice;
  const { inManifest, inConfig, items } = await choosePatches(tip, found.packages, choice);
  // A workspace of people or of a source at the root must exclude the crates that stay outside.
  const needsManifest = members.length > 0 || (harms.length > 0 && tip.files.has(MANIFEST));
  return {
    files: [
      ...(needsManifest ? [await rootManifest(found, choice, inManifest)] : []),
      ...(inConfig.length > 0 ? [await cargoConfig(inConfig)] : []),
    ],
    items: [
      ...harms.map((harm) => outsideItem(harm, "Run cargo in its folder, as before.")),
      ...items,
      ...built.filter(({ dir, workspace }) => dir !== "" && dir === workspace).map(ownWorkspaceItem),
    ],
    ignored: members.length > 0 ? ["/target/"] : [],
  };
}

async function rootManifest(
  { packages, unreadable }: Found<Crate>,
  { members, resolver }: CrateChoice,
  patched: readonly Crate[],
): Promise<RootFile> {
  const others = packages.filter((crate) => !members.includes(crate));
  const exclude = [...others, ...unreadable]
    .map(({ file }) => folderOfFile(file!))
    .filter((dir) => dir !== "" && dir.isWellFormed());
  const spelled = members.map(({ dir }) =>
    exclude.some((other) => isWithin(other, dir)) ? dir.replace(/[^/]$/u, "[$&]") : dir,
  );
  const note = spelled.some((dir) => dir.endsWith("]"))
    ? '# Cargo excludes a crate inside a member only if a glob names that member, hence the "[ ]".\n'
    : "";
  const workspace = { resolver, members: spelled, ...(exclude.length > 0 && { exclude }) };
  return {
    path: MANIFEST,
    text: `${generatedComment(`the ${MANIFEST} of each folder`)}${note}\n${await toToml({ workspace })}${await patchTable(patched)}`,
    async reviewOther(text, lastWritten = "") {
      const [data, written] = [await dataIn(MANIFEST, text), await dataIn(MANIFEST, lastWritten)];
      const listed = membersOf(data, packages);
      const unlisted = (crates: readonly Crate[]): string[] =>
        crates.flatMap((crate) => (listed.includes(crate) ? [] : crate.dir));
      // An exclusion that an earlier run wrote is not people's choice. They may just have moved the crate's [profile] here.
      const isLeftOut = (dir: string): boolean => isExcludedBy(data, dir) && !isExcludedBy(written, dir);
      const outside = others.filter((crate) => data.workspace && isTop(crate) && crate.workspace !== crate.dir);
      return [
        ...unlistedItems(
          MANIFEST,
          "workspace.members",
          unlisted(members).filter((dir) => !isLeftOut(dir)),
        ),
        ...unlistedItems(
          MANIFEST,
          "workspace.exclude",
          unlisted(outside).filter((dir) => !isExcludedBy(data, dir)),
        ),
        ...reviewPatches(MANIFEST, data, patched),
      ];
    },
  };
}

async function cargoConfig(patched: readonly Crate[]): Promise<RootFile> {
  const note = "# These reach the folders that are not in the root workspace.\n";
  return {
    path: CONFIG,
    text: `${generatedComment("the Cargo.toml of each folder")}${note}${await patchTable(patched)}`,
    reviewOther: async (text) => reviewPatches(CONFIG, await dataIn(CONFIG, text), patched),
  };
}

async function patchTable(patched: readonly Crate[]): Promise<string> {
  const patches = patched.flatMap(({ name, dir }) =>
    (name + dir).isWellFormed() ? [[name, { path: dir || "." }] as const] : [],
  );
  return patches.length > 0 ? `\n${await toToml({ patch: { "crates-io": Object.fromEntries(patches) } })}` : "";
}

function reviewPatches(path: string, data: Table, patched: readonly Crate[]): TodoItem[] {
  const present = asTable(data, "patch", "crates-io");
  const missing = patched.flatMap(({ name, dir }) =>
    Object.hasOwn(present, name) ? [] : `${name} = { path = "${dir || "."}" }`,
  );
  return unlistedItems(path, "[patch.crates-io]", missing);
}

async function toToml(tables: object): Promise<string> {
  return `${(await import("smol-toml")).stringify(tables).trim()}\n`;
}

function ownWorkspaceItem(crate: Crate): TodoItem {
  return {
    code: "workspace",
    ...placeIn(crate, "[workspace"),
    message: "Cargo cannot nest workspaces, so this one stays apart, and commands at the root do not build or test it.",
    next: `Run cargo in its folder. To join the two after the cut-over, move its [workspace] tables to the root ${MANIFEST}.`,
  };
}
