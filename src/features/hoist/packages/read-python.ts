import type { TodoItem } from "../../../core/report/report.js";
import { joinPath } from "../../../lib/text/paths.js";
import { unreadableItem } from "../folder-copies.js";
import type { Tip } from "../root-file.js";
import type { Dependency, Found, Owner, Package } from "./package.js";
import { asString, asStrings, asTable, readData, resolveFolder, type Table } from "./read-data.js";

export interface PythonProject extends Package {
  readonly data: Table;
}

/** The pyproject.toml at the top of each folder. A setup.py is a program, and is not read. */
export async function readPythonProjects(tip: Tip, owners: readonly Owner[]): Promise<Found<PythonProject>> {
  const packages: PythonProject[] = [];
  const unreadable: TodoItem[] = [];
  for (const owner of owners) {
    const file = joinPath(owner.dir, "pyproject.toml");
    if (!tip.files.has(file)) continue;
    const parsed = await readData(tip, file);
    if ("problem" in parsed) {
      unreadable.push(unreadableItem(owner.name, file, parsed));
      continue;
    }
    const { data } = parsed;
    const { name, version } = { ...asTable(data, "tool", "poetry"), ...asTable(data.project) } as Table;
    const dependencies = readDependencies(data, owner.dir);
    packages.push({
      owner,
      file,
      ...parsed,
      dir: owner.dir,
      name: normalize(asString(name)),
      version: asString(version),
      dependencies,
    });
  }
  return { packages, unreadable };
}

function readDependencies(data: Table, dir: string): Dependency[] {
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
      const origin = path
        ? { path: resolveFolder(dir, asString(path)) }
        : git
          ? { url: asString(git) }
          : { range: asString(spec) };
      return { name: normalize(key), ...origin, landmarks: [`\n${key}`, key] };
    }),
  ];
}

/** Python's package names ignore case, and the difference between dots, dashes and underscores. */
function normalize(name: string): string {
  return name.toLowerCase().replace(/[-_.]+/g, "-");
}
