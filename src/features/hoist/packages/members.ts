import type { TodoItem } from "../../../core/report/report.js";
import { printable, quote } from "../../../lib/text/display.js";
import { joinPath } from "../../../lib/text/paths.js";
import type { Tip } from "../model/tip.js";
import { matchFolders } from "./folders.js";
import { type Package, placeIn } from "./package.js";
import { byDepth } from "./siblings.js";

export interface Members<T> {
  readonly members: T[];
  /** One for each package that is left out. */
  readonly items: TodoItem[];
}

interface MemberRules<T> {
  /** Whether the tool reads its list of members as globs. The tools agree on no way to escape one. */
  readonly usesGlobs: boolean;
  readonly nameOf?: (each: T) => string;
  /** What a person should know about a package that is left out. */
  readonly meanwhile?: string;
}

/** Leaves out the packages that would break the workspace, or make it take in other folders. The rest keep their order. */
export function chooseMembers<T extends Package>(
  packages: readonly T[],
  { usesGlobs, nameOf = ({ name }) => name, meanwhile = "" }: MemberRules<T>,
): Members<T> {
  const named = new Map<string, T>();
  const items: TodoItem[] = [];
  const leaveOut = (each: T, reason: string, next: string): unknown =>
    items.push({
      code: "workspace",
      ...placeIn(each, nameOf(each)),
      message: `This package is not in the root workspace, because ${reason}.`,
      next: `${next}, and run an update. ${meanwhile}`.trim(),
    });
  for (const each of byDepth(packages)) {
    const namesake = named.get(nameOf(each));
    if (printable(each.dir) !== each.dir || (usesGlobs && /[*?[\]{}()!|\\]|^#/.test(each.dir)))
      leaveOut(each, "its folder's name has a character that cannot be listed there", "Rename the folder");
    else if (namesake)
      leaveOut(each, `${printable(namesake.file)} has the name ${quote(nameOf(each))} too`, "Rename one of the two");
    else named.set(nameOf(each), each);
  }
  const chosen = new Set(named.values());
  return { members: packages.filter((each) => chosen.has(each)), items };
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
  const items = members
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
