// A [patch] table makes Cargo take a sibling in place of the registry's crate, with no change to the manifest that asks for it.

import type { TodoItem } from "../../../../core/report/report.js";
import { generatedComment, type RootFile, unlistedItems } from "../../model/root-file.js";
import { asTable, dataIn, type Table } from "../../packages/read-data.js";
import type { SiblingUse } from "../../packages/siblings.js";
import type { Crate } from "./read-cargo.js";

export type CrateUse = SiblingUse<Crate>;

export const CONFIG = ".cargo/config.toml";

export async function checkRanges(uses: readonly CrateUse[]): Promise<Record<"met" | "unmet", CrateUse[]>> {
  const { default: semver } = await import("semver");
  const ranged = uses.filter(({ dependency }) => dependency.range !== undefined);
  const isMet = ({ sibling, dependency }: CrateUse): boolean => {
    // To Cargo, a bare version is a caret range, and a comma joins two conditions.
    const conditions = dependency.range!.split(",").map((part) => part.trim().replace(/^\d[^*]*$/, "^$&"));
    return semver.satisfies(sibling.version, conditions.join(" "));
  };
  return { met: ranged.filter(isMet), unmet: ranged.filter((use) => !isMet(use)) };
}

export async function cargoConfig(uses: readonly CrateUse[]): Promise<RootFile> {
  const note = "# These reach the folders that are not in the root workspace.\n";
  return {
    path: CONFIG,
    text: `${generatedComment("the Cargo.toml of each folder")}${note}${await patchTable(uses)}`,
    reviewOther: async (text) => reviewPatches(CONFIG, await dataIn(CONFIG, text), uses),
  };
}

export async function patchTable(uses: readonly CrateUse[]): Promise<string> {
  const patches = uses.flatMap(({ sibling: { name, dir } }) =>
    (name + dir).isWellFormed() ? [[name, { path: dir || "." }] as const] : [],
  );
  return patches.length > 0 ? `\n${await toToml({ patch: { "crates-io": Object.fromEntries(patches) } })}` : "";
}

export function reviewPatches(path: string, data: Table, uses: readonly CrateUse[]): TodoItem[] {
  const patched = asTable(data, "patch", "crates-io");
  const missing = uses.flatMap(({ sibling: { name, dir } }) =>
    Object.hasOwn(patched, name) ? [] : `${name} = { path = "${dir || "."}" }`,
  );
  return unlistedItems(path, "[patch.crates-io]", [...new Set(missing)]);
}

export async function toToml(tables: object): Promise<string> {
  return `${(await import("smol-toml")).stringify(tables).trim()}\n`;
}
