import { folderOfFile, matchFolders, resolveFolder } from "../../packages/folders.js";
import type { DataManifest, ManifestReader } from "../../packages/manifest-reader.js";
import type { Dependency, Found, Package } from "../../packages/package.js";
import { asString, asStrings, asTable, type Table } from "../../packages/read-data.js";

export type NpmPackage = Package & DataManifest;

export interface NpmPackages extends Found<NpmPackage> {
  /** Each pnpm-workspace.yaml at the top of a folder. */
  readonly pnpmFiles: readonly DataManifest[];
}

export const PACKAGE_JSON = "package.json";
export const PNPM_WORKSPACE = "pnpm-workspace.yaml";
const SECTIONS = ["dependencies", "devDependencies", "optionalDependencies", "peerDependencies"];

/** The package at the top of each folder, and the members of a workspace there. Any other is an example or a fixture. */
export async function readNpmPackages(reader: ManifestReader): Promise<NpmPackages> {
  const packages: NpmPackage[] = [];
  const pnpmFiles: DataManifest[] = [];
  for (const owner of reader.owners) {
    const [top, pnpm] = [await reader.read(owner, PACKAGE_JSON), await reader.read(owner, PNPM_WORKSPACE)];
    const isContainer = top?.data.private === true && (pnpm !== undefined || workspaceGlobs(top.data).length > 0);
    if (top) packages.push({ ...toPackage(top), isContainer });
    if (pnpm) pnpmFiles.push(pnpm);
    const isMember = matchFolders([...workspaceGlobs(top?.data), ...asStrings(pnpm?.data.packages)]);
    if (!isMember) reader.leaveOut((pnpm ?? top)!, "lists its packages with a glob that is too complex");
    for (const path of owner.files) {
      if (!path.endsWith("/package.json") || /(^|\/)node_modules\//.test(path)) continue;
      const member = isMember?.(folderOfFile(path)) && (await reader.read(owner, path));
      if (member) packages.push(toPackage(member));
    }
  }
  return { packages, pnpmFiles, unreadable: reader.unreadable };
}

/** Yarn 1 also takes an object with the list under `packages`. */
export function workspaceGlobs(data: Table | undefined): string[] {
  return [...asStrings(data?.workspaces), ...asStrings(asTable(data?.workspaces).packages)];
}

function toPackage(manifest: DataManifest): NpmPackage {
  const { dir, data } = manifest;
  const dependencies = SECTIONS.flatMap((section) =>
    Object.entries(asTable(data[section])).map(([name, spec]) => ({
      ...readSpec(name, asString(spec), dir),
      landmarks: [`"${section}"`, JSON.stringify(name)],
    })),
  );
  return { ...manifest, name: asString(data.name), version: asString(data.version), dependencies };
}

function readSpec(name: string, spec: string, dir: string): Omit<Dependency, "landmarks"> {
  const path = /^(?:file:|link:|portal:|(?=\.\.?\/))(.*)/.exec(spec)?.[1];
  if (path !== undefined) return { name, path: resolveFolder(dir, path) };
  // An alias always comes from the registry.
  if (spec.startsWith("npm:")) return { name: "" };
  return spec.includes("/") && !/^(workspace|patch):/.test(spec) ? { name, url: spec } : { name, range: spec };
}
