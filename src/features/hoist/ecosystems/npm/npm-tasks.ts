import type { TodoItem } from "../../../../core/report/report.js";
import { formatList, printable, quote } from "../../../../lib/text/display.js";
import type { Tip } from "../../model/tip.js";
import { resolveFolder } from "../../packages/folders.js";
import { isInFolder, isTop, placeIn } from "../../packages/package.js";
import { asString, asTable } from "../../packages/read-data.js";
import { findSiblingUses } from "../../packages/siblings.js";
import { memberCommands } from "./npm-signs.js";
import { managerIn, type PackageManager } from "./package-manager.js";
import { type NpmPackage, type NpmPackages, workspaceGlobs } from "./read-npm.js";
import { findRootOnlySettings } from "./root-settings.js";

const APPROVE_BUILDS =
  ' Since version 10, pnpm runs the install scripts of dependencies only after "pnpm approve-builds".';

/** What in the members' folders works otherwise now that they are part of one workspace. */
export async function findFolderSettings(
  tip: Tip,
  manager: PackageManager,
  found: NpmPackages,
  members: readonly NpmPackage[],
): Promise<TodoItem[]> {
  const items: TodoItem[] = [];
  const tops = members.filter(isTop);
  for (const top of tops) {
    const needsRegistry = top.dependencies.some(({ name }) => !found.packages.some((each) => each.name === name));
    // Whatever installed a project that shows no package manager, it ran the scripts of its dependencies.
    const own = managerIn(tip, top.dir, found.packages) ?? (needsRegistry && manager === "pnpm" ? "npm" : manager);
    if (own !== manager)
      items.push({
        code: "workspace",
        ...placeIn(top, '"packageManager"'),
        message: `This package uses ${own}, but the root workspace uses ${manager}.`,
        next: `Change its scripts, its CI and its "packageManager" to ${manager}, and remove its ${own} files.${manager === "pnpm" ? APPROVE_BUILDS : ""}`,
      });
    for (const { name, keys, placeOf } of await findRootOnlySettings(tip, top))
      items.push({
        code: "workspace",
        ...placeOf(keys[0]!),
        message: `These settings take effect only at the root of a workspace: ${formatList(keys)}.`,
        next: `Move them to the root ${name}, or delete them.`,
      });
  }
  const nested = [
    ...tops.filter(({ data }) => workspaceGlobs(data).length > 0).map((top) => placeIn(top, '"workspaces"')),
    ...found.pnpmFiles.filter(isInFolder).map((file) => placeIn(file, "packages")),
  ];
  const message =
    "This workspace's packages are in the root workspace too, but an install from inside its folder may not see the monorepo's other packages.";
  const next =
    "Install from the root. After the cut-over, take over the root list of packages by editing it, and remove this one.";
  return [...items, ...nested.map((place) => ({ code: "workspace", ...place, message, next }))];
}

export function* findMemberScripts(manager: PackageManager, members: readonly NpmPackage[]): Iterable<TodoItem> {
  const signs = memberCommands(manager);
  for (const member of members)
    for (const [name, command] of Object.entries(asTable(member.data.scripts))) {
      const notes = signs.flatMap(({ pattern, note }) => (pattern.test(asString(command)) ? note : []));
      for (const { message, next } of notes)
        yield { code: "workspace", ...placeIn(member, '"scripts"', JSON.stringify(name)), message, next };
    }
}

/** The first of each member. The people and the jobs of other projects may have no access to it. */
export function findUrlDependencies(members: readonly NpmPackage[]): TodoItem[] {
  const fetching = members.flatMap((member) => {
    const dependency = member.dependencies.find(({ url }) => url);
    return dependency ? { member, dependency } : [];
  });
  return fetching
    .filter(({ member }) => members.some(({ owner }) => owner !== member.owner))
    .map(({ member, dependency }) => ({
      code: "workspace",
      ...placeIn(member, ...dependency.landmarks),
      message: `${printable(dependency.name)} does not come from the registry, and the install of every member now fails where it cannot be fetched.`,
      next: "Give all projects' people and jobs access to it, or depend on a published version.",
    }));
}

/** A private package was never published, so a range that was met from the registry may have meant another of that name. */
export function findPrivateSiblings(members: readonly NpmPackage[]): TodoItem[] {
  return findSiblingUses(members)
    .filter(
      ({ sibling, dependency: { range = "*" } }) => sibling.data.private === true && !/^(\*$|workspace:)/.test(range),
    )
    .map(({ user, dependency, sibling }) => ({
      code: "sibling-version",
      ...placeIn(user, ...dependency.landmarks),
      message: `It may now get ${printable(`${sibling.file}, which is private, in place of the published ${sibling.name}`)}.`,
      next: 'If the two are different packages, rename the private one. If they are the same, change the range to "*".',
    }));
}

/** The registry's copy of a package has its built files, but the sibling that takes its place has only what is in git. */
export function findUnbuiltSiblings(tip: Tip, manager: PackageManager, members: readonly NpmPackage[]): TodoItem[] {
  const used = new Set(findSiblingUses(members).map(({ sibling }) => sibling));
  return [...used].flatMap((sibling) => {
    const { dir, data, name } = sibling;
    const isInGit = (entry: string): boolean =>
      ["", ".js", ".json", "/index.js"].some((ending) => tip.files.has(resolveFolder(dir, entry + ending)));
    const isBuiltOnInstall = manager !== "yarn" && "prepare" in asTable(data.scripts);
    const missing = entryPoints(data.exports ?? data.main).find((entry) => !isInGit(entry));
    if (missing === undefined || isBuiltOnInstall) return [];
    return {
      code: "workspace",
      ...placeIn(sibling, JSON.stringify(missing)),
      message: `Other projects now use ${printable(name)} from its folder, where ${quote(missing)} is missing until it is built.`,
      next: `Build it before their tests, in their workflows${manager === "yarn" ? "" : ' or in a "prepare" script'}.`,
    };
  });
}

/** The files that an import of the package's bare name can lead to. Conditions nest, but never deeply in practice. */
function entryPoints(value: unknown, depth = 0): string[] {
  if (typeof value === "string") return value ? [value] : [];
  if (depth > 4) return [];
  const conditions = Object.entries(asTable(value)).filter(([key]) => /^(\.|import|require|node|default)$/.test(key));
  return conditions.flatMap(([, each]) => entryPoints(each, depth + 1));
}

export function* findReleaseTasks(each: NpmPackage): Iterable<TodoItem> {
  const { repository, scripts } = each.data;
  if (repository && asString(asTable(repository).directory).replace(/^\.\/|\/$/g, "") !== each.dir)
    yield {
      code: "old-url",
      ...placeIn(each, '"repository"'),
      message: '"repository" still names the old repository. npm checks it when it publishes with provenance.',
      next: `Set its "url" to the monorepo, and its "directory" to ${quote(each.dir)}.`,
    };
  const script = Object.entries(asTable(scripts)).find(([name, command]) => needsVersionTag(name, asString(command)));
  if (script)
    yield {
      code: "release",
      ...placeIn(each, '"scripts"', JSON.stringify(script[0])),
      message: 'This script relies on "npm version", which makes no commit and no tag in a subfolder.',
      next: "Take its git commands out, and commit and tag each release yourself, with the repo's new tag prefix.",
    };
}

function needsVersionTag(name: string, command: string): boolean {
  return /\bnpm version\b/.test(command) || (/^(pre|post)?version$/.test(name) && /\bgit\b/.test(command));
}
