import type { TodoItem } from "../../../core/report/report.js";
import { printable, quote } from "../../../lib/text/display.js";
import { joinPath } from "../../../lib/text/paths.js";
import type { Tip } from "../model/tip.js";
import { matchFolders } from "./folders.js";
import { isInFolder, type Package, type Place, placeIn } from "./package.js";
import { byDepth } from "./siblings.js";

/** Why a package is worse off in a root workspace, or makes another one so. */
export interface Harm {
  readonly place: Place;
  /** The end of a sentence, after "because". */
  readonly reason: string;
  /** What would remove it, as a command with no full stop. */
  readonly remedy: string;
  /** The package is broken outside the workspace too. */
  readonly failsAnywhere?: boolean;
}

interface NameRules<T> {
  /** Whether the tool reads its list of members as globs. The tools agree on no way to escape one. */
  readonly usesGlobs: boolean;
  readonly nameOf?: (each: T) => string;
}

/** The packages that a list of members cannot name, or whose names are taken. */
export function findUnlistable<T extends Package>(
  packages: readonly T[],
  { usesGlobs, nameOf = ({ name }) => name }: NameRules<T>,
): Map<T, Harm> {
  const named = new Map<string, T>();
  const harms = new Map<T, Harm>();
  const leaveOut = (each: T, reason: string, remedy: string): unknown =>
    harms.set(each, { place: placeIn(each, nameOf(each)), reason, remedy });
  for (const each of byDepth(packages)) {
    const namesake = named.get(nameOf(each));
    if (printable(each.dir) !== each.dir || (usesGlobs && /[*?[\]{}()!|\\]|^#/.test(each.dir)))
      leaveOut(each, "its folder's name has a character that cannot be listed there", "rename the folder");
    else if (namesake)
      leaveOut(each, `${namesake.file} has the name ${quote(nameOf(each))} too`, "rename one of the two");
    else named.set(nameOf(each), each);
  }
  return harms;
}

/** `meanwhile` says how the package is built while it stays outside. */
export function outsideItem({ place, reason, remedy, failsAnywhere }: Harm, meanwhile: string): TodoItem {
  return {
    code: "workspace",
    ...place,
    message: `This package cannot safely be in the root workspace, because ${printable(reason)}.`,
    next: `${failsAnywhere ? "It fails outside the workspace too." : meanwhile} To have it join, ${printable(remedy)}, and run an update.`,
  };
}

/** The packages whose folders a workspace's globs name. */
export function listedIn<T extends Package>(globs: readonly string[], packages: readonly T[]): T[] {
  const isListed = matchFolders(globs);
  return packages.filter(({ dir }) => isListed?.(dir));
}

/** The folders of the other packages. */
export function foldersNotIn(globs: readonly string[], packages: readonly Package[]): string[] {
  const isListed = matchFolders(globs);
  return packages.flatMap(({ dir }) => (isListed?.(dir) ? [] : dir));
}

/** Whether `generate` chooses the members, and not a file of people or of a source at the root. */
export function isGenerated({ config, files }: Tip, rootManifest: string): boolean {
  return config.hoist.includes("workspaces") && !files.has(rootManifest);
}

/** Only the lock file at the root counts, and none of `names` in a member's folder. `command` writes it. */
export function lockFileItems(
  { files }: Tip,
  members: readonly Package[],
  { rootLock, names, command }: { rootLock: string; names: readonly string[]; command: string },
): TodoItem[] {
  const items = (members.some(isInFolder) ? members : [])
    .filter(({ dir }) => dir !== "")
    .flatMap(({ owner, dir }) => names.map((name) => ({ repo: owner.name, file: joinPath(dir, name) })))
    .filter(({ file }) => files.has(file))
    .map((place) => ({
      code: "lock-file",
      ...place,
      message: "The root workspace does not use this lock file, so the versions in it are no longer pinned.",
      next: `Delete it after the cut-over, once the root has ${rootLock}.`,
    }));
  if (items.length === 0 || files.has(rootLock)) return items;
  const message = `The root workspace has no ${rootLock} yet, so installs that need a lock file fail.`;
  return [{ code: "lock-file", message, next: `Run "${command}" at the root, and commit ${rootLock}.` }, ...items];
}
