import type { TodoItem } from "../../../../core/report/report.js";
import { groupBy } from "../../../../lib/collections.js";
import { printable } from "../../../../lib/text/display.js";
import { joinPath } from "../../../../lib/text/paths.js";
import { generatedComment, type RootFile, unlistedItems } from "../../model/root-file.js";
import { textAt, type Tip } from "../../model/tip.js";
import type { GeneratedWorkspace } from "../../packages/ecosystem.js";
import { folderOfFile, resolveFolder } from "../../packages/folders.js";
import { chooseMembers, type Members } from "../../packages/members.js";
import { type Found, isInFolder, placeIn } from "../../packages/package.js";
import { goDirectives, type GoModule, isIgnoredModule, withoutMajor } from "./read-go.js";

export const GO_WORK = "go.work";
/** The first version that has workspaces. */
const OLDEST_GO = "1.18";
/** From this version on, a `go` line is a requirement, and no longer advice. */
const FIRST_STRICT_GO = "1.21";

/** A go.work with every module, because the go command refuses to work in one that lies below the file and is not in it. */
export async function generateGoWorkspace(tip: Tip, { packages }: Found<GoModule>): Promise<GeneratedWorkspace> {
  const { members, items } = await chooseModules(tip, packages);
  if (!members.some(isInFolder)) return { files: [], items };
  const current = await textAt(tip, GO_WORK);
  return {
    files: [goWork(members)],
    items: [
      ...items,
      ...findOtherMajors(members),
      ...findReplaceConflicts(members, current),
      ...findOlderGo(members),
      ...findIgnoredModules(tip, current),
      ...findBypasses(tip, members),
    ],
  };
}

export async function chooseModules(tip: Tip, modules: readonly GoModule[]): Promise<Members<GoModule>> {
  const candidates: GoModule[] = [];
  for (const [{ dir }, own] of groupBy(modules, ({ owner }) => owner)) {
    // A source with a go.work of its own has already said which of its modules work together.
    const read = await tip.read(joinPath(dir, GO_WORK));
    const used = "text" in read ? usedFolders(dir, read.text) : undefined;
    candidates.push(...own.filter((module) => used?.has(module.dir) ?? true));
  }
  return chooseMembers(candidates, { usesGlobs: false, meanwhile: "Until then, build it with GOWORK=off." });
}

export function usedFolders(dir: string, text: string): Set<string> {
  return new Set(goDirectives(text, "use").map(([path]) => resolveFolder(dir, path!)));
}

function goWork(members: readonly GoModule[]): RootFile {
  const uses = members.map(({ dir }) => {
    const path = dir === "" ? "." : `./${dir}`;
    return `\t${/^[\w./@+-]+$/.test(path) ? path : JSON.stringify(path)}\n`;
  });
  return {
    path: GO_WORK,
    text: `${generatedComment("the go.mod of each folder", "//")}\ngo ${newestGo(members)}\n\nuse (\n${uses.join("")})\n`,
    reviewOther(text) {
      const used = usedFolders("", text);
      const missing = members.flatMap(({ dir }) => (used.has(dir) ? [] : `./${dir}`));
      return unlistedItems(GO_WORK, '"use"', missing);
    },
  };
}

function newestGo(members: readonly GoModule[]): string {
  return [OLDEST_GO, ...members.map(({ go }) => go)].sort(compareGoVersions).at(-1)!;
}

/** Go's order is 1.21, 1.21rc1, 1.21.0. */
function compareGoVersions(a: string, b: string): number {
  const parts = (version: string): number[] => {
    const [, major, minor, kind = "", number] = /^(\d+)\.(\d+)(\.|rc|beta)?(\d+)?$/.exec(version) ?? [];
    return [major, minor, ["", "beta", "rc", "."].indexOf(kind), number].map((part) => Number(part ?? 0));
  };
  const theirs = parts(b);
  const differences = parts(a).map((part, index) => part - theirs[index]!);
  return differences.find(Boolean) ?? 0;
}

/** A workspace gives a module its sibling whatever version it requires, but each major version is a module of its own. */
function* findOtherMajors(members: readonly GoModule[]): Iterable<TodoItem> {
  const families = groupBy(members, ({ name }) => withoutMajor(name));
  for (const user of members)
    for (const { name, landmarks } of user.dependencies) {
      const family = families.get(withoutMajor(name)) ?? [];
      const sibling = family.find(({ owner }) => owner !== user.owner);
      if (!sibling || family.some((each) => each.name === name)) continue;
      yield {
        code: "sibling-version",
        ...placeIn(user, ...landmarks),
        message: `It requires ${printable(`${name}, but ${sibling.dir} has ${sibling.name}`)}, so it gets the published module instead.`,
        next: "Move its imports to the major version in the monorepo, and run the tests.",
      };
    }
}

/** The go command rejects a workspace whose modules replace one module in two ways, unless go.work settles it. */
function* findReplaceConflicts(members: readonly GoModule[], goWorkText: string): Iterable<TodoItem> {
  const settled = new Set(goDirectives(goWorkText, "replace").map(([path]) => path));
  const first = new Map<string, { target: string; file: string }>();
  for (const member of members)
    for (const [old, target] of member.replacements) {
      const path = old.split(" ")[0]!;
      const other = first.get(old) ?? { target, file: member.file };
      first.set(old, other);
      if (other.target === target || settled.has(path)) continue;
      yield {
        code: "workspace",
        ...placeIn(member, "replace", path),
        message: `${printable(`${other.file} replaces ${old}`)} with something else, so the go command rejects the workspace.`,
        next: `Make the two agree, or settle it with a "replace" line in the root ${GO_WORK}.`,
      };
    }
}

function findOlderGo(members: readonly GoModule[]): TodoItem[] {
  const newest = newestGo(members);
  if (compareGoVersions(newest, FIRST_STRICT_GO) < 0) return [];
  return members
    .filter(({ go }) => compareGoVersions(go, newest) < 0)
    .map((member) => ({
      code: "workspace",
      ...placeIn(member, "\ngo "),
      message: `Another module makes the root ${GO_WORK} ask for Go ${newest}, so an older Go fails here, or downloads that one.`,
      next: 'Raise this "go" line and the versions in its CI, or set GOWORK=off in the jobs that test older versions.',
    }));
}

function findIgnoredModules({ files, projects }: Tip, goWorkText: string): TodoItem[] {
  const used = usedFolders("", goWorkText);
  return projects.flatMap((project) => {
    const ignored = project.files.filter(isIgnoredModule).map((path) => joinPath(project.dir, path));
    const file = ignored.find((each) => !used.has(folderOfFile(each)));
    if (file === undefined || files.has(joinPath(project.dir, GO_WORK))) return [];
    return {
      code: "workspace",
      repo: project.name,
      file,
      message: `Modules under testdata, or a folder that starts with "." or "_", are not in the root ${GO_WORK}, so the go command refuses to work in them.`,
      next: `Set GOWORK=off in the scripts and tests that run it there, or add them to the root ${GO_WORK}.`,
    };
  });
}

function findBypasses({ files, projects }: Tip, members: readonly GoModule[]): TodoItem[] {
  const vendored = members.map(({ owner, dir }) => ({
    repo: owner.name,
    file: `${dir}/vendor/modules.txt`,
    message: "In a workspace, the go command does not use a module's vendor folder.",
    next: 'Run "go work vendor" at the root (Go 1.22 or later), and delete this vendor folder after the cut-over.',
  }));
  const nested = projects.map(({ name, dir }) => ({
    repo: name,
    file: `${dir}/${GO_WORK}`,
    message: "Inside this folder the go command reads this file, and so does not see the monorepo's other modules.",
    next: `Build from the root. After the cut-over, move any "replace" lines to the root ${GO_WORK}, and delete this one.`,
  }));
  return [...vendored, ...nested].flatMap((item) => (files.has(item.file) ? { code: "workspace", ...item } : []));
}
