import { isDeepStrictEqual } from "node:util";
import type { TodoItem } from "../../../core/report/report.js";
import { formatList, quote } from "../../../lib/text/display.js";
import {
  branchOf,
  DEFINITIONS,
  foldersOf,
  GROUP,
  moveExclusions,
  newFolders,
  readEntries,
  type SourceEntry,
} from "./entries.js";
import { isGlob, matcherOf, mayOverlap, spellOut } from "./globs.js";
import { generatedComment, type Hoisted } from "../model/root-file.js";
import type { Project, Tip } from "../model/tip.js";
import { placementsOf } from "../workflows/placement.js";
import { SourceFile } from "../workflows/source-file.js";
import { mapIn } from "../yaml/read-yaml.js";
import { blockLines, commentLine } from "../yaml/write-yaml.js";
import { asList, asMap, asText, type YamlMap } from "../yaml/yaml-file.js";

export const DEPENDABOT_PATHS = [".github/dependabot.yml", ".github/dependabot.yaml"];
const BRING_OVER = "Bring over the settings that you still want into the root file.";
const ADD_FOLDERS = "Add each new folder to the entry by name, and do not bring the glob back.";

interface Entry extends SourceEntry {
  /** The files that it stands for. The first gave the settings. */
  readonly files: string[];
}

/** One dependabot.yml with the entries of all projects. A fault in any of them would stop the updates of all. */
export async function hoistDependabot(tip: Tip): Promise<Hoisted> {
  const pathOf = ({ files }: Project): string | undefined => DEPENDABOT_PATHS.find((path) => files.includes(path));
  const placements = await placementsOf(tip, (project) => project.dir !== "" && pathOf(project) !== undefined);
  const top: YamlMap = { version: 2 };
  const sources: (SourceFile | TodoItem)[] = [];
  const found: SourceEntry[] = [];
  for (const placement of placements) {
    const source = await SourceFile.read(tip, placement.project, pathOf(placement.project)!, checkVersion);
    sources.push(source);
    if (source instanceof SourceFile) found.push(...readEntries(source, placement, top));
  }
  const entries = combine(withoutOverlaps(withOneGroupBranch(found, tip.config.defaultBranch)));
  const items = sources.flatMap((source) => (source instanceof SourceFile ? source.items : source));
  if (entries.length === 0) return { files: [], items };
  dropUnused(top, entries);

  const updates = entries.flatMap(({ value, files }) => [
    "",
    ...[...files.map(commentLine), ...blockLines([value])].map((line) => `  ${line}`),
  ]);
  const lines = [...blockLines(top), "updates:", ...updates.slice(1), ""];
  // Dependabot reads only one of the two names, so a file that is there decides.
  const path = DEPENDABOT_PATHS.find((each) => tip.files.has(each)) ?? DEPENDABOT_PATHS[0]!;
  const text = generatedComment("the Dependabot config of each folder") + lines.join("\n");
  const reviewOther = (other: string): Promise<TodoItem[]> => findMissing(other, path, entries, tip);
  // Once the root file is people's own, its settings are their choice.
  const isAboutFile = ({ next }: TodoItem): boolean => next === BRING_OVER || next === ADD_FOLDERS;
  return {
    files: [{ path, text, reviewOther, items: items.filter(isAboutFile) }],
    items: items.filter((item) => !isAboutFile(item)),
  };
}

function checkVersion({ version, updates }: YamlMap): string | undefined {
  return asText(version) === "2" && Array.isArray(updates) ? undefined : 'lacks "version: 2" or a list of "updates"';
}

/** All groups of the file get one target branch: the default branch if any group has that, or else the first's. */
function withOneGroupBranch(entries: readonly SourceEntry[], defaultBranch: string): SourceEntry[] {
  const branches = entries.filter(({ value }) => value[GROUP]).map(({ branch }) => branch);
  const kept = branches.includes(defaultBranch) ? defaultBranch : branches[0];
  return entries.filter(({ value, branch, note }) => {
    if (!value[GROUP] || branch === kept) return true;
    note(
      `This entry's group is for the branch ${quote(branch)}, and another is for ${quote(kept!)}, so it was left out.`,
      'Add it to the root file outside any group, with the group\'s "schedule" and "target-branch".',
    );
    return false;
  });
}

/** Replaces each glob that might reach another entry's folders with the folders that it stands for today. */
function withoutOverlaps(entries: readonly SourceEntry[]): SourceEntry[] {
  return entries.map((entry) => {
    const { value, ecosystem, branch, placement, note } = entry;
    const globs = foldersOf(value).filter(isGlob);
    if (globs.length === 0) return entry;
    const rivals = entries.filter((each) => each !== entry && each.ecosystem === ecosystem && each.branch === branch);
    if (!mayOverlap(newFolders(entry), rivals.flatMap(newFolders))) return entry;
    const directories = foldersOf(value).flatMap((folder) =>
      isGlob(folder) ? spellOut(folder, ecosystem, placement.project.files).filter((each) => !isGlob(each)) : folder,
    );
    note(
      `Dependabot may refuse ${formatList(globs, 3)} beside the other ${quote(ecosystem)} entries, so only the folders that match on the default branch today were kept, if any.`,
      ADD_FOLDERS,
    );
    return { ...entry, value: { ...value, directories } };
  });
}

/** Moves the folders. Each goes to the first entry that has it for an ecosystem and a branch. */
function combine(found: readonly SourceEntry[]): Entry[] {
  const entries = new Map<string, Entry>();
  for (const each of found) {
    const { value, ecosystem, branch, file, note } = each;
    const folders = newFolders(each);
    moveExclusions(each);
    const keyOf = (folder: string): string => JSON.stringify([ecosystem, branch, folder]);
    for (const earlier of folders.flatMap((folder) => entries.get(keyOf(folder)) ?? [])) {
      if (!earlier.files.includes(file)) earlier.files.push(file);
      if (!isDeepStrictEqual(settingsOf(earlier.value), settingsOf(value)))
        note(
          `The monorepo can have only one entry for this, and that of ${quote(earlier.file)} has other settings.`,
          BRING_OVER,
        );
    }
    const free = folders.filter((folder) => !entries.has(keyOf(folder)));
    if (value.directories) value.directories = free;
    else value.directory = free[0] ?? null;
    const entry = { ...each, files: [file] };
    for (const folder of free) entries.set(keyOf(folder), entry);
  }
  return [...new Set(entries.values())];
}

/** Dependabot refuses a registry that no entry uses. */
function dropUnused(top: YamlMap, entries: readonly Entry[]): void {
  for (const [section, reference] of Object.entries(DEFINITIONS)) {
    const used = new Set(entries.flatMap(({ value }) => asList(value[reference]).map(asText)));
    const kept = Object.entries(asMap(top[section])).filter(([name]) => used.has(name));
    if (kept.length > 0) top[section] = Object.fromEntries(kept);
    else delete top[section];
  }
}

function settingsOf(entry: YamlMap): YamlMap {
  return Object.fromEntries(Object.entries(entry).filter(([key]) => !/^(directory|directories)$/.test(key)));
}

/** The entries that a root file of someone else's does not cover. Their settings are that person's choice. */
async function findMissing(text: string, path: string, entries: readonly Entry[], tip: Tip): Promise<TodoItem[]> {
  const theirs = await mapIn(text);
  return entries.flatMap(({ value, ecosystem, branch, file }) => {
    const covered = asList(theirs.updates)
      .map(asMap)
      .filter((each) => each["package-ecosystem"] === ecosystem)
      .filter((each) => branchOf(each, theirs, tip.config.defaultBranch) === branch)
      .flatMap(foldersOf);
    const globs = covered.filter(isGlob).map(matcherOf);
    const missing = foldersOf(value).filter((folder) => !covered.includes(folder) && !globs.some((has) => has(folder)));
    if (missing.length === 0) return [];
    const byName = mayOverlap(missing, covered) ? " Name its folders one by one, as a glob could overlap others." : "";
    return {
      code: "root-file",
      file: path,
      message: `This file was edited by hand or belongs to a source, so merge-repos leaves it alone. It has no ${quote(ecosystem)} entry for ${missing.map(quote).join(", ")}.`,
      next: `Add one, with the settings in ${quote(file)}.${byName}`,
    };
  });
}
