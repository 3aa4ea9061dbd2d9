import type { TodoItem } from "../../../../core/report/report.js";
import { joinPath } from "../../../../lib/text/paths.js";
import type { Tip } from "../../model/tip.js";
import { outsideItem } from "../../packages/members.js";
import type { PackageChoice } from "./npm-members.js";
import { isModernYarn, managerIn } from "./package-manager.js";
import { type NpmPackage, PNPM_WORKSPACE } from "./read-npm.js";

/** What the package managers find when they climb from a folder to the root. */
export interface RootSigns {
  readonly hasManifest: boolean;
  readonly hasPnpmWorkspace: boolean;
  readonly hasPin: boolean;
  readonly hasYarnPath: boolean;
}

/** Each says how its project is installed now. */
export function outsideItems(
  tip: Tip,
  packages: readonly NpmPackage[],
  { members, harms }: PackageChoice,
  root: RootSigns,
): TodoItem[] {
  return Array.from(harms, ([each, harm]) => {
    if (members.includes(each))
      return { ...outsideItem(harm, ""), next: `A "workspace:" range keeps it there all the same, so ${harm.remedy}.` };
    if (members.some(({ owner }) => owner === each.owner))
      return outsideItem(harm, "An install at the root leaves it out, and its name may lead to another package.");
    const top = packages.find(({ dir }) => dir === each.owner.dir) ?? each;
    return outsideItem(harm, installSteps(tip, top, root).join(" "));
  });
}

function installSteps(tip: Tip, top: NpmPackage, root: RootSigns): string[] {
  const manager = managerIn(tip, top.owner.dir, [top]) ?? "npm";
  const lacks = (name: string): boolean => !tip.files.has(joinPath(top.owner.dir, name));
  const isYarn = manager === "yarn";
  const climbs = manager === "pnpm" && root.hasPnpmWorkspace && lacks(PNPM_WORKSPACE);
  const steps = [
    climbs
      ? 'Run "pnpm install --ignore-workspace" in its folder; without the flag, pnpm installs only the root workspace.'
      : `Run "${manager} install" in its folder.`,
    isYarn && root.hasManifest && lacks("yarn.lock") && "Commit an empty yarn.lock there first, or Yarn refuses to.",
    (isYarn || manager === "pnpm") &&
      root.hasPin &&
      !top.data.packageManager &&
      `Give it a "packageManager" with its version of ${manager}, or the root's applies.`,
    isYarn &&
      root.hasYarnPath &&
      !isModernYarn(tip, top) &&
      "Set YARN_IGNORE_PATH=1, or Yarn 1 hands over to the root's release.",
    "It and its siblings get each other from the registry, as before.",
  ];
  return steps.filter((step) => typeof step === "string");
}
