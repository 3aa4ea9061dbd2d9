import { append } from "../../../lib/collections.js";
import { findPackages, findSiblingUses } from "../packages/find-packages.js";
import type { Package } from "../packages/package.js";
import type { Project, Tip } from "../root-file.js";
import { CONFIG as CARGO_CONFIG } from "./cargo-patches.js";
import { findRootWorkspaces, type RootWorkspace } from "./root-workspaces.js";

/** What a project's builds depend on outside its folder. */
export interface Links {
  /** The folders of the sources that it depends on, directly or not. A source at the root is the empty string. */
  readonly siblings: readonly string[];
  /** The workspaces at the root that it is a member of. */
  readonly workspaces: readonly RootWorkspace[];
  /** The root's manifests, lock files and settings that apply to it. They need not exist yet. */
  readonly rootManifests: readonly string[];
}

interface LinkTable {
  /** From each folder to those that it depends on directly. */
  readonly direct: ReadonlyMap<string, readonly string[]>;
  readonly workspaces: readonly RootWorkspace[];
  /** The folders that the root's Cargo config applies to. Unlike a workspace, it reaches every crate below it. */
  readonly withCargoConfig: ReadonlySet<string>;
}

const tables = new WeakMap<Tip, LinkTable>();

export async function linksOf(tip: Tip, { dir }: Pick<Project, "dir">): Promise<Links> {
  const table = tables.get(tip) ?? (await tabulate(tip));
  tables.set(tip, table);
  const reached = new Set([dir]);
  for (const folder of reached) for (const next of table.direct.get(folder) ?? []) reached.add(next);
  reached.delete(dir);
  const workspaces = table.workspaces.filter(({ folders }) => folders.has(dir));
  const rootManifests = workspaces.flatMap(({ files }) => files);
  if (table.withCargoConfig.has(dir)) rootManifests.push(CARGO_CONFIG);
  return { siblings: [...reached].sort(), workspaces, rootManifests };
}

async function tabulate(tip: Tip): Promise<LinkTable> {
  const { npm, go, cargo, python } = await findPackages(tip);
  const direct = new Map<string, string[]>();
  for (const { packages } of [npm, go, cargo, python])
    for (const { user, sibling } of findSiblingUses<Package>(packages))
      if (sibling.owner.name !== undefined) append(direct, user.owner.dir, sibling.owner.dir);
  const mayHaveConfig = tip.config.hoist.includes("workspaces") || tip.files.has(CARGO_CONFIG);
  return {
    direct,
    workspaces: await findRootWorkspaces(tip),
    withCargoConfig: new Set(mayHaveConfig ? cargo.packages.flatMap(({ owner }) => owner.dir || []) : []),
  };
}
