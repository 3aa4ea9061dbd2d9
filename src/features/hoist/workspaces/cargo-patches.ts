// A [patch] table makes Cargo take a sibling in place of the registry's crate, with no change to the manifest that asks for it.

import type { TodoItem } from "../../../core/report/report.js";
import { originComment } from "../origin-note.js";
import type { SiblingUse } from "../packages/find-packages.js";
import type { Crate } from "../packages/read-cargo.js";
import { asTable, parseData } from "../packages/read-data.js";
import type { RootFile } from "../root-file.js";
import { unlistedItems } from "./members.js";

export const CONFIG = ".cargo/config.toml";

export async function checkRanges(
  uses: readonly SiblingUse<Crate>[],
): Promise<Record<"met" | "unmet", SiblingUse<Crate>[]>> {
  const { default: semver } = await import("semver");
  // To Cargo, a bare version is a caret range, and a comma joins two conditions.
  const toNpmRange = (range: string): string =>
    range
      .split(",")
      .map((part) => part.trim().replace(/^\d[^*]*$/, "^$&"))
      .join(" ");
  const ranged = uses.filter(({ dependency }) => dependency.range !== undefined);
  const isMet = ({ sibling, dependency }: SiblingUse<Crate>): boolean =>
    semver.satisfies(sibling.version, toNpmRange(dependency.range!));
  return { met: ranged.filter(isMet), unmet: ranged.filter((use) => !isMet(use)) };
}

export async function cargoConfig(uses: readonly SiblingUse<Crate>[]): Promise<RootFile> {
  const note = "# These reach the folders that are not in the root workspace.\n";
  return {
    path: CONFIG,
    text: `${originComment("the Cargo.toml of each folder")}${note}${await patchTable(uses)}`,
    reviewOther: (text) => reviewPatches(CONFIG, text, uses),
  };
}

export async function patchTable(uses: readonly SiblingUse<Crate>[]): Promise<string> {
  const patches = uses.flatMap(({ sibling: { name, dir } }) =>
    (name + dir).isWellFormed() ? [[name, { path: dir || "." }] as const] : [],
  );
  return patches.length > 0 ? `\n${await toToml({ patch: { "crates-io": Object.fromEntries(patches) } })}` : "";
}

export async function reviewPatches(
  path: string,
  text: string,
  uses: readonly SiblingUse<Crate>[],
): Promise<TodoItem[]> {
  const parsed = await parseData(path, text);
  const patched = asTable("data" in parsed && parsed.data, "patch", "crates-io");
  const missing = uses.flatMap(({ sibling: { name, dir } }) =>
    Object.hasOwn(patched, name) ? [] : `${name} = { path = "${dir || "."}" }`,
  );
  return unlistedItems(path, "[patch.crates-io]", [...new Set(missing)]);
}

export async function toToml(tables: object): Promise<string> {
  return `${(await import("smol-toml")).stringify(tables).trim()}\n`;
}
