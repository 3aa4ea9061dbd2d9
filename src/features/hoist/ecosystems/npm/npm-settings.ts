import type { TodoItem } from "../../../../core/report/report.js";
import { formatList } from "../../../../lib/text/display.js";
import { joinPath } from "../../../../lib/text/paths.js";
import { textAt, textOrEmpty, type Tip } from "../../model/tip.js";
import { isInFolder, isTop, placeIn } from "../../packages/package.js";
import { dataIn } from "../../packages/read-data.js";
import { managerIn, type PackageManager } from "./package-manager.js";
import { type NpmPackage, type NpmPackages, PACKAGE_JSON, PNPM_WORKSPACE, workspaceGlobs } from "./read-npm.js";

/** For each file, which of its keys count only at the root of a workspace, and are not brought there. */
const ROOT_ONLY_KEYS: Record<string, RegExp> = {
  [PACKAGE_JSON]: /^(overrides|resolutions|pnpm)$/,
  ".npmrc": /^(?!link-workspace-packages$)/,
  ".yarnrc.yml": /^(?!(nodeLinker|yarnPath)$)/,
  [PNPM_WORKSPACE]: /^(?!(packages|catalogs?|linkWorkspacePackages)$)/,
};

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
    const own = managerIn(tip, top.dir, found.packages);
    if (own && own !== manager)
      items.push({
        code: "workspace",
        ...placeIn(top, '"packageManager"'),
        message: `This package uses ${own}, but the root workspace uses ${manager}.`,
        next: `Change its scripts and its CI to ${manager}, and remove its "packageManager" and its ${own} files.`,
      });
    for (const name of Object.keys(ROOT_ONLY_KEYS)) {
      const file = joinPath(top.dir, name);
      const text = textOrEmpty(await tip.read(file));
      const keys = text === "" ? [] : await findRootOnlyKeys(tip, name, text);
      if (keys.length === 0) continue;
      items.push({
        code: "workspace",
        ...placeIn({ owner: top.owner, file, text }, name === PACKAGE_JSON ? `"${keys[0]}"` : keys[0]!),
        message: `These settings take effect only at the root of a workspace: ${formatList(keys)}.`,
        next: `Move them to the root ${name}, or delete them.`,
      });
    }
  }
  const nested = [
    ...tops.filter(({ data }) => workspaceGlobs(data).length > 0).map((top) => placeIn(top, '"workspaces"')),
    ...found.pnpmFiles.filter(isInFolder).map((file) => placeIn(file, "packages")),
  ];
  const nestedItems = nested.map((place) => ({
    code: "workspace",
    ...place,
    message:
      "This workspace's packages are in the root workspace too, but an install from inside its folder may not see the monorepo's other packages.",
    next: "Install from the root. After the cut-over, take over the root list of packages by editing it, and remove this one.",
  }));
  return [...items, ...nestedItems];
}

/** Those that the root's file of that name does not have yet. */
async function findRootOnlyKeys(tip: Tip, name: string, text: string): Promise<string[]> {
  const rootKeys = new Set(await keysIn(name, await textAt(tip, name)));
  return (await keysIn(name, text)).filter((key) => ROOT_ONLY_KEYS[name]!.test(key) && !rootKeys.has(key));
}

/** The values of an .npmrc may be credentials, so they are not read. */
async function keysIn(name: string, text: string): Promise<string[]> {
  if (name !== ".npmrc") return Object.keys(await dataIn(name, text));
  const settings = Array.from(text.matchAll(/^[ \t]*([^\s#;=]+)[ \t]*=/gm), ([, key]) => [key!, true] as const);
  return Object.keys(Object.fromEntries(settings));
}
