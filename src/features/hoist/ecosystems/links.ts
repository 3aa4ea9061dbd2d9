import { append } from "../../../lib/collections.js";
import type { Project, Tip } from "../model/tip.js";
import type { RootWorkspace } from "../packages/ecosystem.js";
import type { Package } from "../packages/package.js";
import { findSiblingUses } from "../packages/siblings.js";
import { findPackages } from "./ecosystems.js";

/** What a project's builds depend on outside its folder. */
export interface Links {
  /** The projects that it depends on, directly or not. */
  readonly siblings: readonly Project[];
  /** The workspaces at the root that it is a member of. */
  readonly workspaces: readonly RootWorkspace[];
  /** The root's manifests, lock files and settings that apply to it. They need not exist yet. */
  readonly rootManifests: readonly string[];
}

const results = new WeakMap<Tip, (project: Project) => Links>();

/** Gives a function that has the links of each project. They are worked out once, however many ask. */
export async function findLinks(tip: Tip): Promise<(project: Project) => Links> {
  if (!results.has(tip)) results.set(tip, await readLinks(withEditedFiles(tip)));
  return results.get(tip)!;
}

async function readLinks(tip: Tip): Promise<(project: Project) => Links> {
  const usedFolders = new Map<string, string[]>();
  const all: (RootWorkspace & { manifest: string; packages: readonly Package[] })[] = [];
  for (const [ecosystem, found] of await findPackages(tip)) {
    const { packages } = found;
    const workspace = await ecosystem.findWorkspace?.(tip, found);
    if (workspace) all.push({ ...workspace, manifest: ecosystem.rootManifest!, packages });
    for (const { user, sibling } of findSiblingUses(packages))
      if (sibling.owner.name !== undefined) append(usedFolders, user.owner.dir, sibling.owner.dir);
  }
  return ({ dir }) => {
    const reached = new Set([dir]);
    for (const folder of reached) for (const next of usedFolders.get(folder) ?? []) reached.add(next);
    const isOwn = ({ owner }: Package): boolean => dir !== "" && owner.dir === dir;
    const workspaces = all.filter(({ members }) => members.some(isOwn));
    return {
      siblings: tip.projects.filter((other) => other.dir !== dir && reached.has(other.dir)),
      workspaces,
      rootManifests: [
        ...workspaces.flatMap(({ manifest, lockFile, settings = [] }) => [manifest, lockFile, ...settings]),
        ...all.flatMap(({ packages, settingsForAll = [] }) => (packages.some(isOwn) ? settingsForAll : [])),
      ],
    };
  };
}

/** A root manifest that people have edited or deleted is no longer generated, so only the members that it lists count. */
export function withEditedFiles(tip: Tip): Tip {
  const { edited, files, read, readCurrent } = tip;
  if (!edited?.size) return tip;
  return {
    ...tip,
    files: new Set([...files, ...edited]),
    read: (path, maxBytes) => (edited.has(path) ? readCurrent(path) : read(path, maxBytes)),
  };
}
