import type { TodoItem } from "../../../../core/report/report.js";
import { quote } from "../../../../lib/text/display.js";
import { resolveFolder } from "../../packages/folders.js";
import { type Place, placeIn } from "../../packages/package.js";
import { asString, asTable } from "../../packages/read-data.js";
import type { NpmPackage } from "./read-npm.js";

export interface InstallScript {
  readonly name: string;
  readonly command: string;
  readonly place: Place;
}

const LIFECYCLE = ["preinstall", "install", "postinstall", "prepublish", "preprepare", "prepare", "postprepare"];
const SETS_UP_HOOKS = /(?<![\w./-])(husky|simple-git-hooks|lefthook install)(?![\w./-])|core\.hookspath/i;
const DOT_GIT = /(?<![\w./-])(\.\/)?\.git\//;

/** The scripts that an install runs, and the package's other scripts that those call. */
export function listInstallScripts(each: NpmPackage): InstallScript[] {
  const scripts = new Map(Object.entries(asTable(each.data.scripts)).map(([name, value]) => [name, asString(value)]));
  const names = new Set(LIFECYCLE.filter((name) => scripts.has(name)));
  for (const name of names)
    for (const [call] of scripts.get(name)!.matchAll(/\b(npm|pnpm|yarn|bun|run-[sp]|npm-run-all)\s[^&|;]*/g))
      for (const word of call.split(/[\s"']+/)) if (scripts.has(word)) names.add(word);
  return Array.from(names, (name) => ({
    name,
    command: scripts.get(name)!,
    place: placeIn(each, '"scripts"', JSON.stringify(name)),
  }));
}

/** Whether a script ends with an error now that its folder has no `.git`. From version 9 on, husky only prints one. */
export function failsOutsideGitRoot(each: NpmPackage, { command }: InstallScript): boolean {
  const husky = each.dependencies.find(({ name }) => name === "husky")?.range ?? "";
  const isOldHusky = /\bhusky(@\S+)? install\b/.test(command) && !/^\D*(9|[1-9]\d)/.test(husky);
  return needsGitRoot(each, command) && !command.includes("||") && (isOldHusky || DOT_GIT.test(command));
}

/** These break by the move itself, with or without a workspace. */
export function findHookInstallers(each: NpmPackage): TodoItem[] {
  return listInstallScripts(each)
    .filter(({ command }) => needsGitRoot(each, command))
    .map((script) => ({
      code: "root-only",
      ...script.place,
      message: `The script ${quote(script.name)} expects the root of a git repository, as husky does, so ${failsOutsideGitRoot(each, script) ? "an install of this package now fails" : "it no longer sets up this project's hooks as it did"}.`,
      next: "Take that command out of the script, and set up the hooks once, at the root.",
    }));
}

function needsGitRoot({ dir }: NpmPackage, command: string): boolean {
  const start = resolveFolder(dir, /\bcd ([./]+)[\s&;]/.exec(command)?.[1] ?? ".");
  return start !== "" && (SETS_UP_HOOKS.test(command) || DOT_GIT.test(command));
}
