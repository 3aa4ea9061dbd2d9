import type { TodoItem } from "../../../core/report/report.js";
import { joinPath, parentFolders } from "../../../lib/text/paths.js";
import { unreadableItem } from "../folder-copies.js";
import type { Tip } from "../root-file.js";
import type { Dependency, Found, Manifest, Owner, Package } from "./package.js";
import { asString, asTable, folderOfFile, isTable, readData, resolveFolder, type Table } from "./read-data.js";

/** A virtual manifest counts as a crate with no name. */
export interface Crate extends Package {
  readonly data: Table;
  /** The folder of the nearest manifest with a `[workspace]`, which may be its own. */
  readonly workspace: string | undefined;
}

const SECTIONS = ["dependencies", "dev-dependencies", "build-dependencies"];

/** Every Cargo.toml, as Cargo finds a root workspace from any folder below it. */
export async function readCrates(tip: Tip, owners: readonly Owner[]): Promise<Found<Crate>> {
  const manifests: (Manifest & { data: Table })[] = [];
  const unreadable: TodoItem[] = [];
  for (const owner of owners) {
    for (const path of owner.files.filter((each) => /(^|\/)Cargo\.toml$/.test(each) && !/(^|\/)vendor\//.test(each))) {
      const file = joinPath(owner.dir, path);
      const parsed = await readData(tip, file);
      if ("problem" in parsed) unreadable.push(unreadableItem(owner.name, file, parsed));
      else if (isTable(parsed.data.workspace) || asString(asTable(parsed.data.package).name))
        manifests.push({ owner, file, ...parsed });
      else unreadable.push(unreadableItem(owner.name, file, { problem: "names no package and no workspace" }));
    }
  }
  const workspaces = new Map(
    manifests.flatMap(({ file, data }) => (isTable(data.workspace) ? [[folderOfFile(file), data.workspace]] : [])),
  );
  return { packages: manifests.map((manifest) => toCrate(manifest, workspaces)), unreadable };
}

function toCrate(manifest: Manifest & { data: Table }, workspaces: ReadonlyMap<string, Table>): Crate {
  const { file, data } = manifest;
  const dir = folderOfFile(file);
  const workspace = ["", ...parentFolders(file)].findLast((folder) => workspaces.has(folder));
  const { name, version } = asTable(data.package);
  const inherited = asTable(workspace === undefined ? {} : workspaces.get(workspace), "package").version;
  const tables = [data, asTable(data.workspace), ...Object.values(asTable(data.target)).map((each) => asTable(each))];
  const dependencies = tables.flatMap((table) =>
    SECTIONS.flatMap((section) =>
      Object.entries(asTable(table[section])).map(([key, spec]) => readDependency(section, key, spec, dir)),
    ),
  );
  return {
    ...manifest,
    dir,
    name: asString(name),
    version: asString(isTable(version) ? inherited : version) || "0.0.0",
    dependencies,
    workspace,
  };
}

function readDependency(section: string, key: string, spec: unknown, dir: string): Dependency {
  const details = isTable(spec) ? spec : { version: spec };
  const known = { name: asString(details.package) || key, landmarks: [section, key] };
  if (typeof details.path === "string") return { ...known, path: resolveFolder(dir, details.path) };
  if (typeof details.git === "string") return { ...known, url: details.git };
  // What is inherited is read from the workspace's own manifest.
  return details.workspace || details.registry
    ? { ...known, name: "" }
    : { ...known, range: asString(details.version) };
}
