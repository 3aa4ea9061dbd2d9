import { parentFolders } from "../../../../lib/text/paths.js";
import { resolveFolder } from "../../packages/folders.js";
import type { DataManifest, ManifestReader } from "../../packages/manifest-reader.js";
import type { Dependency, Found, Package } from "../../packages/package.js";
import { asString, asTable, type Table } from "../../packages/read-data.js";
import { isMap } from "../../yaml/yaml-file.js";

/** A virtual manifest counts as a crate with no name. */
export interface Crate extends Package, DataManifest {
  /** The folder of the nearest manifest with a `[workspace]`, which may be its own. */
  readonly workspace: string | undefined;
  readonly dependencies: readonly (Dependency & { readonly registry?: string })[];
  /** Its `publish` key, or the lack of a version, keeps it off crates.io. */
  readonly isPrivate: boolean;
}

export const MANIFEST = "Cargo.toml";
export const LOCK_FILE = "Cargo.lock";
export const CONFIG = ".cargo/config.toml";
const SECTIONS = ["dependencies", "dev-dependencies", "build-dependencies", "dev_dependencies", "build_dependencies"];

/** Every Cargo.toml, as Cargo finds a root workspace from any folder below it. */
export async function readCrates(reader: ManifestReader): Promise<Found<Crate>> {
  const manifests: DataManifest[] = [];
  for (const owner of reader.owners) {
    for (const path of owner.files.filter((each) => /(^|\/)Cargo\.toml$/.test(each) && !/(^|\/)vendor\//.test(each))) {
      const manifest = await reader.read(owner, path);
      if (!manifest) continue;
      if (isMap(manifest.data.workspace) || asString(asTable(manifest.data.package).name)) manifests.push(manifest);
      else reader.leaveOut(manifest, "names no package and no workspace");
    }
  }
  const workspaces = new Map(manifests.filter(({ data }) => isMap(data.workspace)).map(({ dir, data }) => [dir, data]));
  return { packages: manifests.map((manifest) => toCrate(manifest, workspaces)), unreadable: reader.unreadable };
}

function toCrate(manifest: DataManifest, workspaces: ReadonlyMap<string, Table>): Crate {
  const { file, dir, data } = manifest;
  const workspace = ["", ...parentFolders(file)].findLast((folder) => workspaces.has(folder));
  const own = asTable(data.package);
  const inherited = asTable(workspace === undefined ? {} : workspaces.get(workspace), "workspace", "package");
  const [version, publish] = ["version", "publish"].map((key) => (isMap(own[key]) ? inherited : own)[key]);
  const tables = [data, asTable(data.workspace), ...Object.values(asTable(data.target)).map((each) => asTable(each))];
  const dependencies = tables.flatMap((table) =>
    SECTIONS.flatMap((section) =>
      Object.entries(asTable(table[section])).map(([key, spec]) => readDependency(section, key, spec, dir)),
    ),
  );
  return {
    ...manifest,
    name: asString(own.name),
    version: asString(version) || "0.0.0",
    isPrivate: !version || publish === false || (Array.isArray(publish) && !publish.includes("crates-io")),
    dependencies,
    workspace,
  };
}

function readDependency(section: string, key: string, spec: unknown, dir: string): Crate["dependencies"][number] {
  const details: Table = isMap(spec) ? spec : { version: spec };
  const registry = asString(details.registry ?? details["registry-index"]) || undefined;
  const known = { name: asString(details.package) || key, landmarks: [section, key], registry };
  if (typeof details.path === "string") return { ...known, path: resolveFolder(dir, details.path) };
  if (typeof details.git === "string") return { ...known, url: details.git };
  // What is inherited is read from the workspace's own manifest.
  return details.workspace || registry ? { ...known, name: "" } : { ...known, range: asString(details.version) };
}
