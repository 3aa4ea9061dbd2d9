import { resolveFolder } from "../../packages/folders.js";
import type { DataManifest, ManifestReader } from "../../packages/manifest-reader.js";
import type { Dependency, Found, Package } from "../../packages/package.js";
import { asString, asStrings, asTable, type Table } from "../../packages/read-data.js";

export type PythonProject = Package & DataManifest;

export const PYPROJECT = "pyproject.toml";

/** The pyproject.toml at the top of each folder. A setup.py is a program, and is not read. */
export async function readPythonProjects(reader: ManifestReader): Promise<Found<PythonProject>> {
  const packages: PythonProject[] = [];
  for (const owner of reader.owners) {
    const manifest = await reader.read(owner, PYPROJECT);
    if (manifest) packages.push(toProject(manifest));
  }
  return { packages, unreadable: reader.unreadable };
}

function toProject(manifest: DataManifest): PythonProject {
  const { name, version }: Table = { ...asTable(manifest.data, "tool", "poetry"), ...asTable(manifest.data.project) };
  const dependencies = readDependencies(manifest);
  return { ...manifest, name: normalize(asString(name)), version: asString(version), dependencies };
}

function readDependencies({ data, dir }: DataManifest): Dependency[] {
  const requirements = [
    asTable(data.project).dependencies,
    ...Object.values(asTable(data, "project", "optional-dependencies")),
    ...Object.values(asTable(data["dependency-groups"])),
  ].flatMap(asStrings);
  const poetry = asTable(data, "tool", "poetry");
  const tables = [poetry, ...Object.values(asTable(poetry.group))].map((each) => asTable(each, "dependencies"));
  const detailed = [...tables, asTable(data, "tool", "uv", "sources")].flatMap((table) => Object.entries(table));
  return [
    ...requirements.map((requirement) => {
      const name = normalize(/^[\w.-]*/.exec(requirement.trim())![0]);
      const url = /@ *(\S+)/.exec(requirement)?.[1];
      return { name, ...(url ? { url } : { range: requirement }), landmarks: [requirement] };
    }),
    ...detailed.map(([key, spec]) => {
      const { path, git } = asTable(spec);
      const known = { name: normalize(key), landmarks: [`\n${key}`, key] };
      if (path) return { ...known, path: resolveFolder(dir, asString(path)) };
      return git ? { ...known, url: asString(git) } : { ...known, range: asString(spec) };
    }),
  ];
}

/** Python's package names ignore case, and the difference between dots, dashes and underscores. */
function normalize(name: string): string {
  return name.toLowerCase().replace(/[-_.]+/g, "-");
}
