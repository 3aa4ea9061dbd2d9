import { append } from "../../../collections.js";
import type { Project, Tip } from "../root-file.js";
import { findPackages, findSiblingUses, type Packages } from "./find-packages.js";
import { choosePackageManager, LOCK_FILES, SETTINGS_FILES } from "./package-manager.js";
import type { Ecosystem, Package } from "./package.js";

/** What a project's builds depend on outside its folder. */
export interface Links {
  /** The folders of the sources that it depends on, directly or not. A source at the root is the empty string. */
  readonly siblings: readonly string[];
  /** The root's manifests, lock files and settings for its kinds of package. A lock file need not exist yet. */
  readonly rootManifests: readonly string[];
}

interface LinkTable {
  /** From each folder to those that it depends on directly. */
  readonly direct: ReadonlyMap<string, readonly string[]>;
  readonly rootManifests: ReadonlyMap<string, readonly string[]>;
}

const tables = new WeakMap<Tip, LinkTable>();

export async function linksOf(tip: Tip, { dir }: Pick<Project, "dir">): Promise<Links> {
  const table = tables.get(tip) ?? tabulate(tip, await findPackages(tip));
  tables.set(tip, table);
  const reached = new Set([dir]);
  for (const folder of reached) for (const next of table.direct.get(folder) ?? []) reached.add(next);
  reached.delete(dir);
  return { siblings: [...reached].sort(), rootManifests: table.rootManifests.get(dir) ?? [] };
}

function tabulate(tip: Tip, packages: Packages): LinkTable {
  const manager = choosePackageManager(tip, packages.npm.packages);
  const atRoot: Record<Ecosystem, string[]> = {
    npm: ["package.json", LOCK_FILES[manager][0], ...(manager === "npm" ? [] : SETTINGS_FILES[manager].slice(0, 1))],
    go: ["go.work", "go.work.sum"],
    cargo: ["Cargo.toml", "Cargo.lock", ".cargo/config.toml"],
    python: ["pyproject.toml", "uv.lock"],
  };
  const direct = new Map<string, string[]>();
  const rootManifests = new Map<string, string[]>();
  for (const [ecosystem, files] of Object.entries(atRoot) as [Ecosystem, string[]][]) {
    const all: readonly Package[] = packages[ecosystem].packages;
    for (const { user, sibling } of findSiblingUses(all))
      if (sibling.owner.name !== undefined) append(direct, user.owner.dir, sibling.owner.dir);
    const isGenerated = ecosystem !== "python" && tip.config.hoist.includes("workspaces");
    if (!isGenerated && !tip.files.has(files[0]!)) continue;
    for (const dir of new Set(all.map(({ owner }) => owner.dir)))
      for (const file of files) append(rootManifests, dir, file);
  }
  return { direct, rootManifests };
}
