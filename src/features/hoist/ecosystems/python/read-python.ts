import { joinPath } from "../../../../lib/text/paths.js";
import { meaningfulLines } from "../../model/lines.js";
import { resolveFolder } from "../../packages/folders.js";
import type { DataManifest, ManifestReader } from "../../packages/manifest-reader.js";
import type { Dependency, Found, Manifest, Package } from "../../packages/package.js";
import { asString, asStrings, asTable, type Table } from "../../packages/read-data.js";

export interface PythonProject extends Package, DataManifest {
  /** The tool whose form its manifest has. uv reads any `[project]` table, but not what Poetry keeps beside it. */
  readonly tool: "uv" | "poetry" | "pip";
  readonly dependencies: readonly Requirement[];
}

export interface Requirement extends Dependency {
  /** The condition after the semicolon. */
  readonly marker?: string;
  /** It goes into an environment for the build alone. */
  readonly isForBuild?: boolean;
}

export const PYPROJECT = "pyproject.toml";
export const LOCK_FILE = "uv.lock";

/** For a project with no table in a pyproject.toml: where each file has the name, and how its requirements are found. */
const OLDER_FILES: Record<string, { name?: RegExp; list: (text: string) => string[] }> = {
  "setup.cfg": {
    name: /^name *[=:] *([\w.-]+)/m,
    list: (text) => meaningfulLines(/^install_requires *[=:](.*\r?(?:\n[ \t].*\r?)*)/m.exec(text)?.[1] ?? ""),
  },
  // This is a program, so only what it spells out is seen.
  "setup.py": {
    name: /\bname ?= ?["']([\w.-]+)["']/,
    list(text) {
      const list = /\binstall_requires ?= ?\[((?:[^[\]]|\[[\w, -]*\]){0,9999})\]/i.exec(text)?.[1] ?? "";
      return Array.from(list.matchAll(/(["'])(.*?)\1/g), (match) => match[2]!);
    },
  },
  "requirements.txt": { list: (text) => meaningfulLines(text).map((line) => line.split(/ [#\\]/)[0]!) },
};

/** The project at the top of each folder. */
export async function readPythonProjects(reader: ManifestReader): Promise<Found<PythonProject>> {
  const packages: PythonProject[] = [];
  for (const owner of reader.owners) {
    const manifest = await reader.read(owner, PYPROJECT);
    const found = manifest ? [toProject(manifest, owner.files.includes("poetry.lock"))] : [];
    for (const path of found[0]?.name ? [] : Object.keys(OLDER_FILES)) {
      const older = await reader.readText(owner, path);
      if (older) found.push(toOlderProject(older, path));
    }
    packages.push(...found);
  }
  return { packages, unreadable: reader.unreadable };
}

/** Python's package names ignore case, and the difference between dots, dashes and underscores (PEP 503). */
export function normalize(name: string): string {
  return name.toLowerCase().replace(/[-_.]+/g, "-");
}

/** The entries of `[tool.uv.sources]` by their normal names. One name may have several, for different systems. */
export function sourcesOf(project: Pick<PythonProject, "data"> | undefined): Map<string, Table[]> {
  const entries = Object.entries(asTable(project?.data, "tool", "uv", "sources"));
  return new Map(entries.map(([key, spec]) => [normalize(key), [spec].flat().map((each) => asTable(each))]));
}

export function pyprojectIn(projects: readonly PythonProject[], dir: string): PythonProject | undefined {
  return projects.find(({ file }) => file === joinPath(dir, PYPROJECT));
}

function toProject(manifest: DataManifest, hasPoetryLock: boolean): PythonProject {
  const { data, dir } = manifest;
  const poetry = asTable(data, "tool", "poetry");
  const { name, version }: Table = { ...poetry, ...asTable(data.project) };
  const sources = sourcesOf(manifest);
  const withSource = ({ range, ...known }: Requirement, { path, git, url }: Table = {}): Requirement => {
    if (path) return { ...known, path: resolveFolder(dir, asString(path)) };
    return (git ?? url) ? { ...known, url: asString(git ?? url) } : { ...known, range };
  };
  const requirements = [
    asTable(data.project).dependencies,
    asTable(data, "tool", "uv")["dev-dependencies"],
    ...Object.values(asTable(data, "project", "optional-dependencies")),
    ...Object.values(asTable(data["dependency-groups"])),
  ].flatMap(asStrings);
  const ofPoetry = [poetry, ...Object.values(asTable(poetry.group))]
    .flatMap((each) => Object.entries(asTable(each, "dependencies")))
    .map(([key, spec]) =>
      withSource({ name: normalize(key), range: asString(spec), landmarks: [`\n${key}`, key] }, asTable(spec)),
    );
  const isPoetry = hasPoetryLock || ["name", "dependencies", "group", "source"].some((key) => key in poetry);
  const tool = isPoetry ? "poetry" : name ? "uv" : "pip";
  const forBuild = asStrings(tool === "uv" ? asTable(data["build-system"]).requires : []).map((each) => ({
    ...parseRequirement(each),
    isForBuild: true,
  }));
  return {
    ...manifest,
    name: normalize(asString(name)),
    version: asString(version),
    tool,
    dependencies: [
      ...[...requirements.map(parseRequirement), ...forBuild].map((each) =>
        withSource(each, sources.get(each.name)?.[0]),
      ),
      ...ofPoetry,
    ],
  };
}

function toOlderProject(manifest: Manifest, path: string): PythonProject {
  const { name, list } = OLDER_FILES[path]!;
  const dependencies = list(manifest.text).map((line) => {
    const folder = /^(?:-e +)?(\.\.\/\S+)/.exec(line)?.[1];
    return folder ? { name: "", path: resolveFolder(manifest.dir, folder), landmarks: [line] } : parseRequirement(line);
  });
  const found = normalize(name?.exec(manifest.text)?.[1] ?? "");
  return { ...manifest, data: {}, name: found, version: "", tool: "pip", dependencies };
}

/** As PEP 508 has it: `name[extras] (range) ; marker`, or `name @ url`. */
function parseRequirement(text: string): Requirement {
  const [, name = "", rest = "", marker = ""] = /^\s*([\w.-]*)\s*(?:\[[^\]]*\])?([^;]*);?(.*)/s.exec(text)!;
  const url = /^\s*@\s*(\S+)/.exec(rest)?.[1];
  return {
    name: normalize(name),
    ...(url ? { url } : { range: rest.replace(/[\s()]/g, "") }),
    marker: marker.replace(/\s/g, "").replaceAll('"', "'"),
    landmarks: [...(text === name ? ["dependenc"] : []), text],
  };
}
