import type { TodoItem } from "../../../core/report/report.js";
import { joinPath } from "../../../lib/text/paths.js";
import { unreadableItem } from "../folder-copies.js";
import type { Tip } from "../root-file.js";
import type { Dependency, Found, Manifest, Owner, Package } from "./package.js";
import {
  asString,
  asStrings,
  asTable,
  folderOfFile,
  matchFolders,
  readData,
  resolveFolder,
  type Table,
} from "./read-data.js";

export interface NpmPackage extends Package {
  readonly data: Table;
}

export interface NpmPackages extends Found<NpmPackage> {
  /** Each pnpm-workspace.yaml at the top of a folder. */
  readonly pnpmFiles: readonly (Manifest & { readonly data: Table })[];
}

export const PNPM_WORKSPACE = "pnpm-workspace.yaml";
const SECTIONS = ["dependencies", "devDependencies", "optionalDependencies", "peerDependencies"];

/** The package at the top of each folder, and the members of a workspace there. Any other is an example or a fixture. */
export async function readNpmPackages(tip: Tip, owners: readonly Owner[]): Promise<NpmPackages> {
  const packages: NpmPackage[] = [];
  const pnpmFiles: NpmPackages["pnpmFiles"][number][] = [];
  const unreadable: TodoItem[] = [];
  for (const owner of owners) {
    const read = async (path: string): Promise<(Manifest & { data: Table }) | undefined> => {
      const file = joinPath(owner.dir, path);
      const parsed = tip.files.has(file) ? await readData(tip, file) : undefined;
      if (parsed && "data" in parsed) return { owner, file, ...parsed };
      if (parsed) unreadable.push(unreadableItem(owner.name, file, parsed));
      return undefined;
    };
    const [top, pnpm] = [await read("package.json"), await read(PNPM_WORKSPACE)];
    const isContainer = top?.data.private === true && (pnpm !== undefined || workspaceGlobs(top.data).length > 0);
    if (top) packages.push({ ...toPackage(top), isContainer });
    if (pnpm) pnpmFiles.push(pnpm);
    const isMember = matchFolders([...workspaceGlobs(top?.data), ...asStrings(pnpm?.data.packages)]);
    if (!isMember) {
      const problem = "lists its packages with a glob that is too complex";
      unreadable.push(unreadableItem(owner.name, (pnpm ?? top)!.file, { problem }));
    }
    for (const path of owner.files) {
      if (!path.endsWith("/package.json") || /(^|\/)node_modules\//.test(path)) continue;
      const member = isMember?.(folderOfFile(path)) && (await read(path));
      if (member) packages.push(toPackage(member));
    }
  }
  return { packages, pnpmFiles, unreadable };
}

/** Yarn 1 also takes an object with the list under `packages`. */
export function workspaceGlobs(data: Table | undefined): string[] {
  return [...asStrings(data?.workspaces), ...asStrings(asTable(data?.workspaces).packages)];
}

function toPackage(manifest: Manifest & { data: Table }): NpmPackage {
  const { file, data } = manifest;
  const dir = folderOfFile(file);
  const dependencies = SECTIONS.flatMap((section) =>
    Object.entries(asTable(data[section])).map(([name, spec]) => ({
      ...readSpec(name, asString(spec), dir),
      landmarks: [`"${section}"`, JSON.stringify(name)],
    })),
  );
  return { ...manifest, dir, name: asString(data.name), version: asString(data.version), dependencies };
}

function readSpec(name: string, spec: string, dir: string): Omit<Dependency, "landmarks"> {
  const path = /^(?:file:|link:|portal:|(?=\.\.?\/))(.*)/.exec(spec)?.[1];
  if (path !== undefined) return { name, path: resolveFolder(dir, path) };
  // An alias always comes from the registry.
  if (spec.startsWith("npm:")) return { name: "" };
  return spec.includes("/") && !/^(workspace|patch):/.test(spec) ? { name, url: spec } : { name, range: spec };
}
