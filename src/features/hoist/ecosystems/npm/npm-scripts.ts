import type { TodoItem } from "../../../../core/report/report.js";
import { printable, quote } from "../../../../lib/text/display.js";
import type { Tip } from "../../model/tip.js";
import { placeIn } from "../../packages/package.js";
import { asString, asTable, resolveFolder } from "../../packages/read-data.js";
import { findSiblingUses } from "../../packages/siblings.js";
import { memberCommands } from "./npm-signs.js";
import type { PackageManager } from "./package-manager.js";
import type { NpmPackage } from "./read-npm.js";

export function findMemberScripts(manager: PackageManager, members: readonly NpmPackage[]): TodoItem[] {
  const signs = memberCommands(manager);
  return members.flatMap((member) =>
    Object.entries(asTable(member.data.scripts)).flatMap(([name, command]) => {
      const found = signs.filter(({ pattern }) => pattern.test(asString(command)));
      return found.map(({ note: { message, next } }) => ({
        code: "workspace",
        ...placeIn(member, '"scripts"', JSON.stringify(name)),
        message,
        next,
      }));
    }),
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
