import type { TodoItem } from "../../../core/report/report.js";
import { formatList } from "../../../lib/text/display.js";
import { joinPath } from "../../../lib/text/paths.js";
import { managerIn, type PackageManager } from "../packages/package-manager.js";
import { type Manifest, placeIn } from "../packages/package.js";
import { asTable, parseData, type Table } from "../packages/read-data.js";
import { type NpmPackage, type NpmPackages, PNPM_WORKSPACE, workspaceGlobs } from "../packages/read-npm.js";
import type { Tip } from "../root-file.js";

/** For each file, which of its keys count only at the root of a workspace, and are not brought there. */
const ROOT_ONLY_KEYS: Record<string, RegExp> = {
  "package.json": /^(overrides|resolutions|pnpm)$/,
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
  const tops = members.filter(({ dir, owner }) => dir === owner.dir);
  for (const top of tops) {
    const own = managerIn(tip, top.dir, found.packages);
    if (own && own !== manager)
      items.push({
        code: "workspace",
        ...placeIn(top, '"packageManager"'),
        message: `This package uses ${own}, but the root workspace uses ${manager}.`,
        next: `Change its scripts and its CI to ${manager}, and remove its "packageManager" and its ${own} files.`,
      });
    for (const name of Object.keys(ROOT_ONLY_KEYS)) items.push(...(await findRootOnlyKeys(tip, top, name)));
  }
  const nested = [
    ...tops.filter(({ data }) => workspaceGlobs(data).length > 0).map((top) => placeIn(top, '"workspaces"')),
    ...found.pnpmFiles.filter(({ owner }) => owner.dir !== "").map((file) => placeIn(file, "packages")),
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

async function findRootOnlyKeys(tip: Tip, { owner, dir }: NpmPackage, name: string): Promise<TodoItem[]> {
  const file = joinPath(dir, name);
  const read = await tip.read(file);
  if (!("text" in read)) return [];
  const manifest: Manifest = { owner, file, text: read.text };
  const atRoot = await tip.readCurrent(name);
  const rootSettings = await settingsIn(name, "text" in atRoot ? atRoot.text : "");
  const keys = Object.keys(await settingsIn(name, read.text)).filter(
    (key) => ROOT_ONLY_KEYS[name]!.test(key) && !Object.hasOwn(rootSettings, key),
  );
  if (keys.length === 0) return [];
  return [
    {
      code: "workspace",
      ...placeIn(manifest, name === "package.json" ? `"${keys[0]}"` : keys[0]!),
      message: `These settings take effect only at the root of a workspace: ${formatList(keys)}.`,
      next: `Move them to the root ${name}, or delete them.`,
    },
  ];
}

/** The values of an .npmrc may be credentials, so they are not read. */
async function settingsIn(name: string, text: string): Promise<Table> {
  if (name === ".npmrc")
    return Object.fromEntries(Array.from(text.matchAll(/^[ \t]*([^\s#;=]+)[ \t]*=/gm), ([, key]) => [key!, true]));
  const parsed = await parseData(name, text);
  return asTable("data" in parsed && parsed.data);
}
