// What one crate's own files show. Cargo resolves all members of a workspace at once, whichever of them is built.

import { joinPath, parentFolders } from "../../../../lib/text/paths.js";
import { textOrEmpty, type Tip } from "../../model/tip.js";
import type { Harm } from "../../packages/members.js";
import { placeIn } from "../../packages/package.js";
import { asString, asTable, parseData } from "../../packages/read-data.js";
import type { Ranges } from "./cargo-ranges.js";
import { CONFIG, type Crate, MANIFEST } from "./read-cargo.js";

/** The tables of Cargo's config that decide which crates are found, and where. */
const SOURCE_TABLES = ["source", "registries", "registry", "patch", "paths", "resolver", "unstable", "include"];

/** Why a crate's dependencies cannot be resolved together with those of others, be it as a member or through a patch. */
export async function findResolveHarm(tip: Tip, crate: Crate, ranges: Ranges): Promise<Harm | undefined> {
  const harm = (landmarks: readonly string[], reason: string, remedy: string): Harm => ({
    place: placeIn(crate, ...landmarks),
    reason,
    remedy,
  });
  const table = ["patch", "replace"].find((key) => key in crate.data);
  if (table) return rootOnlyHarm(crate, table);
  if ("cargo-features" in crate.data)
    return harm(["cargo-features"], "its cargo-features would make all members need a nightly Cargo", "remove them");
  const links = asString(asTable(crate.data.package).links);
  if (links) {
    const reason = `it links ${links}, and Cargo rejects a workspace in which any other dependency does so too`;
    return harm(["links ="], reason, 'remove "links" if nothing relies on it');
  }
  for (const { name, range, registry, landmarks } of crate.dependencies) {
    if (registry)
      return harm(landmarks, `all members would need its registry ${registry}`, "take that dependency from a folder");
    if (range !== undefined && ranges.isPin(range))
      return harm(landmarks, `its range ${range} would hold ${name} back for all members`, "widen the range");
  }
  return findOwnSources(tip, crate);
}

/** Why a crate would be built otherwise as a member. That is no reason against using it as a dependency. */
export async function findBuildHarm(tip: Tip, crate: Crate): Promise<Harm | undefined> {
  if ("profile" in crate.data) return rootOnlyHarm(crate, "profile");
  if ("workspace" in asTable(crate.data.package))
    return { place: placeIn(crate, "workspace ="), reason: "it names another workspace", remedy: "remove that key" };
  for (const file of filesAbove(tip, crate, ["rust-toolchain", "rust-toolchain.toml"])) {
    const text = textOrEmpty(await tip.read(file));
    const version = /^[ \t]*(?:channel *= *["'])?([a-z-]*\d[\w.-]*)/m.exec(text)?.[1];
    if (version === undefined) continue;
    return {
      place: placeIn({ owner: crate.owner, file, text }, version),
      reason: `its toolchain ${version} may be too old to read the other members and their lock file`,
      remedy: "move this file to the root",
    };
  }
  return undefined;
}

function rootOnlyHarm(crate: Crate, table: string): Harm {
  return {
    place: placeIn(crate, `[${table}`),
    reason: `Cargo would ignore its [${table}] there`,
    remedy: `move that table to the root ${MANIFEST}, where it applies to all members`,
  };
}

/** Cargo reads its config from the folder in which it is started, so other members would lack this one. */
async function findOwnSources(tip: Tip, crate: Crate): Promise<Harm | undefined> {
  for (const file of filesAbove(tip, crate, [".cargo/config", CONFIG])) {
    const read = await tip.read(file);
    const parsed = await parseData(CONFIG, read);
    const table = "data" in parsed ? SOURCE_TABLES.find((key) => key in parsed.data) : "";
    if (table === undefined) continue;
    return {
      place: placeIn({ owner: crate.owner, file, text: textOrEmpty(read) }, `[${table}`),
      reason: table ? `the other members would lack the [${table}] of this file` : "this file could not be read",
      remedy: table ? `move that to the root ${CONFIG}, where it applies to all folders` : "correct it",
    };
  }
  return undefined;
}

/** The files with these names in the crate's folder and in those above it, short of the root. */
function filesAbove({ files }: Tip, { file }: Crate, names: readonly string[]): string[] {
  return parentFolders(file)
    .flatMap((dir) => names.map((name) => joinPath(dir, name)))
    .filter((path) => files.has(path));
}
