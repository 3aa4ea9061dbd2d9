import { posix } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { isGlob } from "./globs.js";
import { Unmovable } from "../workflows/notes.js";
import type { Placement } from "../workflows/placement.js";
import { newBranchName } from "../workflows/ref-filters.js";
import type { SourceFile } from "../workflows/source-file.js";
import { asList, asMap, asText, type YamlMap, type YamlPath } from "../yaml/yaml-file.js";

export const GROUP = "multi-ecosystem-group";
const GROUPS = "multi-ecosystem-groups";
const BRANCH = "target-branch";
/** The top-level maps of named things, each with the key by which an entry refers to them. */
export const DEFINITIONS = { registries: "registries", [GROUPS]: GROUP };

/** One of a source's `updates`, with the new names of its branch, registries and group, and still its old folders. */
export interface SourceEntry {
  readonly value: YamlMap;
  readonly ecosystem: string;
  readonly branch: string;
  readonly placement: Placement;
  /** The path of its file from the root. */
  readonly file: string;
  readonly note: (message: string, next: string) => void;
}

/** Reads the entries of one file, and adds what it defines to `top`. */
export function readEntries(source: SourceFile, placement: Placement, top: YamlMap): SourceEntry[] {
  const noteAt = (at: YamlPath) => (message: string, next: string) =>
    source.note(at, { code: "dependabot", message, next });
  const unlessUnmovable = <T>(at: YamlPath, what: string, move: () => T): T[] => {
    try {
      return [move()];
    } catch (error) {
      if (!(error instanceof Unmovable)) throw error;
      noteAt(at)(`This ${what} ${error.message}, so it was left out.`, "Add it to the root file by hand.");
      return [];
    }
  };
  const config = source.copy();
  if (config["enable-beta-ecosystems"] === true) top["enable-beta-ecosystems"] = true;
  if (JSON.stringify(config.registries ?? "").includes("secrets."))
    noteAt(["registries"])("These registries need Dependabot secrets.", "Add them in the monorepo's settings.");

  // Groups are compared with their new branches, as each project's "stable" is a branch of its own.
  const groups = Object.entries(asMap(config[GROUPS])).flatMap(([name, group]) =>
    unlessUnmovable([GROUPS, name], "group", () => [name, moveGroup(asMap(group), placement)] as const),
  );
  const updates = asList(config.updates).map(asMap);
  const hasGroup = updates.map((value) => groups.some(([name]) => name === asText(value[GROUP])));
  addDefinitions({ ...config, [GROUPS]: Object.fromEntries(groups) }, updates, top, placement.label);

  return updates.flatMap((value, index) =>
    unlessUnmovable(["updates", index], "entry", () => {
      const ecosystem = asText(value["package-ecosystem"]);
      if (!ecosystem || foldersOf(value).length === 0) throw new Unmovable("names no ecosystem or no directory");
      if (isGlob(asText(value.directory))) throw new Unmovable('has a glob in "directory", which Dependabot refuses');
      if (value[GROUP] && !hasGroup[index]) throw new Unmovable("is in a group that is missing");
      if (value[GROUP] && value[BRANCH]) throw new Unmovable(`is in a group, and so may not have its own "${BRANCH}"`);
      moveBranch(value, placement);
      const branch = branchOf(value, top, placement.config.defaultBranch);
      const entry = { value, ecosystem, branch, placement, file: source.path, note: noteAt(["updates", index]) };
      if (/[*?[\]{}]/.test(placement.project.dir) && newFolders(entry).some((folder) => folder !== "/"))
        throw new Unmovable("is in a folder whose name Dependabot could take for a glob");
      return entry;
    }),
  );
}

export function foldersOf({ directories, directory }: YamlMap): string[] {
  return asList(directories ?? directory).map((folder) => posix.resolve("/", asText(folder)));
}

export function branchOf(entry: YamlMap, top: YamlMap, defaultBranch: string): string {
  return asText(entry[BRANCH] ?? asMap(asMap(top[GROUPS])[asText(entry[GROUP])])[BRANCH]) || defaultBranch;
}

export function newFolders(entry: SourceEntry): string[] {
  const isAtRoot = isInWorkspace(entry) || ["github-actions", "gitsubmodule"].includes(entry.ecosystem);
  const move = (folder: string): string =>
    folder === "/" && isAtRoot ? "/" : posix.resolve(`/${entry.placement.project.dir}${folder}`);
  return [...new Set(foldersOf(entry.value).map(move))];
}

/** Exclusions start at the entry's folder, which for a member of a workspace becomes the root. */
export function moveExclusions(entry: SourceEntry): void {
  const { value, placement } = entry;
  if (!isInWorkspace(entry) || !foldersOf(value).includes("/") || !value["exclude-paths"]) return;
  const dir = placement.project.dir.replace(/[*?[\]{}]/g, "\\$&");
  value["exclude-paths"] = asList(value["exclude-paths"]).map((path) => posix.join(dir, asText(path)));
}

/** Only the default branch gets the root workspace. */
function isInWorkspace({ ecosystem, branch, placement: { config, workspaces } }: SourceEntry): boolean {
  return branch === config.defaultBranch && workspaces.some(({ dependabot }) => dependabot === ecosystem);
}

function moveBranch(owner: YamlMap, placement: Placement): void {
  if (owner[BRANCH]) owner[BRANCH] = newBranchName(asText(owner[BRANCH]), placement);
}

/** All groups for the default branch then say so in the same way. */
function moveGroup(group: YamlMap, placement: Placement): YamlMap {
  moveBranch(group, placement);
  if (group[BRANCH] === placement.config.defaultBranch) delete group[BRANCH];
  return group;
}

/** A name that another project has given to something else gets the label in front. */
function addDefinitions(config: YamlMap, updates: readonly YamlMap[], top: YamlMap, label: string): void {
  for (const [section, reference] of Object.entries(DEFINITIONS)) {
    const all = new Map(Object.entries(asMap(top[section])));
    const newNames = new Map<string, string>();
    for (const [name, value] of Object.entries(asMap(config[section]))) {
      let newName = name;
      while (all.has(newName) && !isDeepStrictEqual(all.get(newName), value)) newName = `${label}-${newName}`;
      newNames.set(name, newName);
      all.set(newName, value);
    }
    if (all.size > 0) top[section] = Object.fromEntries(all);
    for (const entry of updates) {
      const used = entry[reference];
      const renamed = asList(used).map((name) => newNames.get(asText(name)) ?? name);
      if (used === "*") entry[reference] = [...newNames.values()];
      else if (used) entry[reference] = Array.isArray(used) ? renamed : renamed[0]!;
    }
  }
}
