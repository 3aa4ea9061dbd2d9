import type { TodoItem } from "../../../core/report/report.js";
import { formatList, printable, quote } from "../../../lib/text/display.js";
import { byDepth, type SiblingUse } from "../packages/find-packages.js";
import { type Package, placeIn } from "../packages/package.js";
import type { RootFile } from "../root-file.js";

/** What one kind of package needs at the root. */
export interface Workspace {
  readonly files: readonly RootFile[];
  readonly items: readonly TodoItem[];
  /** Lines for the root .gitignore. */
  readonly ignored: readonly string[];
}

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

/** `consequence` is the end of a sentence. */
export function versionItem({ user, dependency, sibling }: SiblingUse<Package>, consequence: string): TodoItem {
  return {
    code: "sibling-version",
    ...placeIn(user, ...dependency.landmarks),
    message: `It asks for ${printable(`${dependency.name} ${dependency.range}, but ${sibling.dir || "the root"} has ${sibling.version || "no version"}`)}, so ${consequence}.`,
    next: "Change the range so that it accepts the version in the monorepo, and run the tests.",
  };
}

/** For a root manifest that people or a source at the root own. */
export function unlistedItems(file: string, key: string, missing: readonly string[]): TodoItem[] {
  if (missing.length === 0) return [];
  const message = `This file was edited by hand or belongs to a source at the root, so it is left alone. Its ${key} lacks ${formatList(missing, 20)}.`;
  return [{ code: "root-file", file, message, next: `Add the missing entries to its ${key}.` }];
}

/** Only the lock file at the root counts. `command` writes it. */
export function lockFileItems(
  files: ReadonlySet<string>,
  rootLock: string,
  memberLocks: readonly Pick<TodoItem, "repo" | "file">[],
  command: string,
): TodoItem[] {
  const stale = memberLocks.filter(({ file }) => files.has(file!));
  const unused = {
    message: "The root workspace does not use this lock file, so the versions in it are no longer pinned.",
    next: `Delete it after the cut-over, once the root has ${rootLock}.`,
  };
  const harmful = {
    message:
      "Yarn takes a folder with a lock file for a project of its own, so its scripts do not run in the root workspace.",
    next: "Delete it now. If the source changes it again, that update stops at a conflict; keep it deleted there.",
  };
  const items = stale.map((place) => ({
    code: "lock-file",
    ...place,
    ...(rootLock === "yarn.lock" && place.file?.endsWith("/yarn.lock") ? harmful : unused),
  }));
  if (stale.length === 0 || files.has(rootLock)) return items;
  const message = `The root workspace has no ${rootLock} yet, so installs that need a lock file fail.`;
  return [{ code: "lock-file", message, next: `Run "${command}" at the root, and commit ${rootLock}.` }, ...items];
}
