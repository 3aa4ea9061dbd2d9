import { posix } from "node:path";
import { isDeepStrictEqual } from "node:util";
import type { TodoItem } from "../../core/report/report.js";
import { quote } from "../../lib/text/display.js";
import { generatedComment, type Hoisted } from "./model/root-file.js";
import type { Project, Tip } from "./model/tip.js";
import { Unmovable } from "./workflows/notes.js";
import { type Placement, placementsOf } from "./workflows/placement.js";
import { newBranchName } from "./workflows/ref-filters.js";
import { SourceFile } from "./workflows/source-file.js";
import { mapIn } from "./yaml/read-yaml.js";
import { blockLines, commentLine } from "./yaml/write-yaml.js";
import { asList, asMap, asText, type YamlMap } from "./yaml/yaml-file.js";

export const DEPENDABOT_PATHS = [".github/dependabot.yml", ".github/dependabot.yaml"];
/** The top-level maps of named things, each with the key by which an entry refers to them. */
const DEFINITIONS = { registries: "registries", "multi-ecosystem-groups": "multi-ecosystem-group" };
const BRING_OVER = "Bring over the settings that you still want into the root file.";

interface Entry {
  readonly value: YamlMap;
  /** The files that it stands for. The first gave the settings. */
  readonly files: string[];
}

/** One dependabot.yml with the entries of all projects. Dependabot refuses two for the same ecosystem, folder and branch. */
export async function hoistDependabot(tip: Tip): Promise<Hoisted> {
  const pathOf = ({ files }: Project): string | undefined => DEPENDABOT_PATHS.find((path) => files.includes(path));
  const placements = await placementsOf(tip, (project) => project.dir !== "" && pathOf(project) !== undefined);
  const top: YamlMap = { version: 2 };
  const entries = new Map<string, Entry>();
  const items: TodoItem[] = [];
  for (const placement of placements) {
    const { project } = placement;
    const source = await SourceFile.read(tip, project, pathOf(project)!, checkVersion);
    if (!(source instanceof SourceFile)) items.push(source);
    else {
      addFile(source, placement, top, entries);
      items.push(...source.items);
    }
  }
  if (entries.size === 0) return { files: [], items };

  const updates = [...new Set(entries.values())].flatMap(({ value, files }) => [
    "",
    ...[...files.map(commentLine), ...blockLines([value])].map((line) => `  ${line}`),
  ]);
  const lines = [...blockLines(top), "updates:", ...updates.slice(1), ""];
  // Dependabot reads only one of the two names, so a file that is there decides.
  const path = DEPENDABOT_PATHS.find((each) => tip.files.has(each)) ?? DEPENDABOT_PATHS[0]!;
  const text = generatedComment("the Dependabot config of each folder") + lines.join("\n");
  const reviewOther = (other: string): Promise<TodoItem[]> => findMissing(other, path, entries, tip);
  // Once the root file is people's own, its settings are their choice.
  const isAboutFile = ({ next }: TodoItem): boolean => next === BRING_OVER;
  return {
    files: [{ path, text, reviewOther, items: items.filter(isAboutFile) }],
    items: items.filter((item) => !isAboutFile(item)),
  };
}

function checkVersion({ version, updates }: YamlMap): string | undefined {
  return asText(version) === "2" && Array.isArray(updates) ? undefined : 'lacks "version: 2" or a list of "updates"';
}

function addFile(source: SourceFile, placement: Placement, top: YamlMap, entries: Map<string, Entry>): void {
  const config = source.copy();
  if (config["enable-beta-ecosystems"] === true) top["enable-beta-ecosystems"] = true;
  const updates = asList(config.updates).map(asMap);
  addDefinitions(config, updates, top, placement.label);
  const note = (at: (string | number)[], message: string, next: string): void =>
    source.note(at, { code: "dependabot", message, next });
  if (JSON.stringify(config.registries ?? "").includes("secrets."))
    note(["registries"], "These registries need Dependabot secrets.", "Add them in the monorepo's settings.");

  for (const [index, value] of updates.entries()) {
    const at = ["updates", index];
    let folders: string[];
    try {
      folders = moveEntry(value, placement);
    } catch (error) {
      if (!(error instanceof Unmovable)) throw error;
      note(at, `This entry ${error.message}, so it was left out.`, "Add it to the root file by hand.");
      continue;
    }
    const keyOf = (folder: string): string => entryKey(value, folder, placement.config.defaultBranch);
    for (const earlier of folders.flatMap((folder) => entries.get(keyOf(folder)) ?? [])) {
      if (!earlier.files.includes(source.path)) earlier.files.push(source.path);
      if (!isDeepStrictEqual(settingsOf(earlier.value), settingsOf(value)))
        note(
          at,
          `The monorepo can have only one entry for this, and that of ${quote(earlier.files[0]!)} has other settings.`,
          BRING_OVER,
        );
    }
    const free = folders.filter((folder) => !entries.has(keyOf(folder)));
    if (value.directories) value.directories = free;
    else value.directory = free[0] ?? null;
    const entry = { value, files: [source.path] };
    for (const folder of free) entries.set(keyOf(folder), entry);
  }
}

/** Changes an entry's branch and exclusions, and returns its new folders. */
function moveEntry(entry: YamlMap, placement: Placement): string[] {
  const { dir } = placement.project;
  const ecosystem = asText(entry["package-ecosystem"]);
  const folders = foldersOf(entry);
  if (!ecosystem || folders.length === 0) throw new Unmovable("names no ecosystem or no directory");
  if (entry["target-branch"]) entry["target-branch"] = newBranchName(asText(entry["target-branch"]), placement);

  // Only the default branch gets the root workspace.
  const isInWorkspace =
    [placement.config.defaultBranch, ""].includes(asText(entry["target-branch"])) &&
    placement.workspaces.some(({ dependabot }) => dependabot === ecosystem);
  const isAtRoot = isInWorkspace || ecosystem === "github-actions" || ecosystem === "gitsubmodule";
  const moved = folders.map((folder) => (folder === "/" && isAtRoot ? "/" : posix.resolve(`/${dir}${folder}`)));
  if (/[*?[\]{}]/.test(dir) && moved.some((folder) => folder !== "/"))
    throw new Unmovable("is in a folder whose name Dependabot could take for a glob");
  // Exclusions start at the entry's folder.
  if (isInWorkspace && moved.includes("/") && entry["exclude-paths"])
    entry["exclude-paths"] = asList(entry["exclude-paths"]).map((path) =>
      posix.join(dir.replace(/[*?[\]{}]/g, "\\$&"), asText(path)),
    );
  return [...new Set(moved)];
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

function foldersOf({ directories, directory }: YamlMap): string[] {
  return asList(directories ?? directory).map((folder) => posix.resolve("/", asText(folder)));
}

function entryKey(entry: YamlMap, folder: string, defaultBranch: string): string {
  return JSON.stringify([entry["package-ecosystem"], folder, asText(entry["target-branch"]) || defaultBranch]);
}

function settingsOf(entry: YamlMap): YamlMap {
  return Object.fromEntries(Object.entries(entry).filter(([key]) => !/^(directory|directories)$/.test(key)));
}

/** The entries that a root file of someone else's does not cover. Their settings are that person's choice. */
async function findMissing(text: string, path: string, entries: Map<string, Entry>, tip: Tip): Promise<TodoItem[]> {
  const covered = asList((await mapIn(text)).updates)
    .map(asMap)
    .flatMap((entry) => foldersOf(entry).map((folder) => entryKey(entry, folder, tip.config.defaultBranch)));
  const missing = new Set([...entries].flatMap(([key, entry]) => (covered.includes(key) ? [] : entry)));
  return Array.from(missing, ({ value, files }) => {
    const folders = asList(value.directories ?? value.directory).map((folder) => quote(asText(folder)));
    return {
      code: "root-file",
      file: path,
      message: `This file was edited by hand or belongs to a source, so merge-repos leaves it alone. It has no ${quote(asText(value["package-ecosystem"]))} entry for ${folders.join(", ")}.`,
      next: `Add one, with the settings in ${quote(files[0]!)}.`,
    };
  });
}
