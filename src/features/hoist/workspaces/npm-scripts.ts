import type { TodoItem } from "../../../core/report/report.js";
import { printable, quote } from "../../../lib/text/display.js";
import { findSiblingUses } from "../packages/find-packages.js";
import type { PackageManager } from "../packages/package-manager.js";
import { placeIn } from "../packages/package.js";
import { asString, asTable, resolveFolder } from "../packages/read-data.js";
import type { NpmPackage } from "../packages/read-npm.js";
import type { Tip } from "../root-file.js";

/** Commands that work otherwise in a member of the root workspace, whether a manifest or a workflow has them. */
export const MEMBER_COMMANDS = [
  {
    pattern:
      /\bnpm\b.{0,200} (--workspaces|-ws)(?![\w=-])|\byarn workspaces (run|foreach)\b(?!.{0,200}--(include|from)\b)/,
    message:
      "This no longer means the project's own packages: in its folder npm skips them without failing, and Yarn may take all projects.",
    next: 'Name the packages or their folder, as with npm\'s "--workspace=packages" or Yarn\'s "--include".',
  },
  {
    pattern: /(^|[\s"'=])(\.\/)?node_modules\/[\w.@]/,
    message: "The root workspace installs most packages in the root node_modules, so this path may lead nowhere.",
    next: "Call the program by its name in a script of package.json, or through npx.",
  },
] as const;

/** pnpm gives each package its own node_modules, and goes by the nearest pnpm-workspace.yaml. */
export function findMemberScripts(manager: PackageManager, members: readonly NpmPackage[]): TodoItem[] {
  if (manager === "pnpm") return [];
  return members.flatMap((member) =>
    Object.entries(asTable(member.data.scripts)).flatMap(([name, command]) =>
      MEMBER_COMMANDS.filter(({ pattern }) => pattern.test(asString(command))).map(({ message, next }) => ({
        code: "workspace",
        ...placeIn(member, '"scripts"', JSON.stringify(name)),
        message,
        next,
      })),
    ),
  );
}

/** The registry's copy of a package has its built files, but the sibling that takes its place has only what is in git. */
export function findUnbuiltSiblings(tip: Tip, manager: PackageManager, members: readonly NpmPackage[]): TodoItem[] {
  const used = new Set(findSiblingUses(members).map(({ sibling }) => sibling));
  return [...used].flatMap((sibling) => {
    const { dir, data, name } = sibling;
    const entries = entryPoints(data.exports ?? data.main);
    const isInGit = (entry: string): boolean =>
      ["", ".js", ".json", "/index.js"].some((ending) => tip.files.has(resolveFolder(dir, entry + ending)));
    const isBuiltOnInstall = manager !== "yarn" && "prepare" in asTable(data.scripts);
    const missing = entries.find((entry) => !isInGit(entry));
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
