import type { Folder } from "../../core/folder.js";
import { pathWarning, type Warning } from "../../core/warning.js";
import { groupBy } from "../../lib/collections.js";
import { findCaseTwins, isWithin, parentFolders } from "../../lib/text/paths.js";

/** A device's name with any extension, a character that Windows reserves, or a dot or space at the end. */
const NOT_ON_WINDOWS =
  /(^|\/)(aux|con|conin\$|conout\$|nul|prn|com[1-9]|lpt\d) *([./]|$)|[<>:"|?*\\\0-\x1f]|[. ](\/|$)/i;

/** Names the files at the tip that Windows, or a disk that ignores case, cannot check out. */
export function warnOfUnportableNames(
  folders: readonly Folder[],
  paths: readonly string[],
  isNew: (path: string) => boolean,
): Warning[] {
  const advice = 'Change them with "rename", or with "git mv" in the monorepo.';
  const innermostFirst = folders.toSorted((a, b) => b.dir.length - a.dir.length);
  const warnByRepo = (found: readonly string[], describe: (list: string) => string): Warning[] =>
    [...groupBy(found, (path) => innermostFirst.find(({ dir }) => isWithin(path, dir))?.name)].flatMap(
      ([repo, group]) => pathWarning("unportable-name", group, describe, repo),
    );
  return [
    ...warnByRepo(
      paths.filter((path) => isNew(path) && NOT_ON_WINDOWS.test(path)),
      (list) => `Git for Windows refuses to check out these names: ${list}. ${advice}`,
    ),
    ...warnByRepo(
      findTwins(folders, paths, isNew),
      (list) =>
        `These names differ only by case or in how an accent is written, and macOS or Windows treats them as the same name: ${list}. ${advice}`,
    ),
  ];
}

/** Files and folders that share a folder with a twin. The sources' own folders have a warning of their own. */
function findTwins(folders: readonly Folder[], paths: readonly string[], isNew: (path: string) => boolean): string[] {
  const dirs = new Set(folders.map(({ dir }) => dir));
  const twins = findCaseTwins(paths).filter((group) => !group.every((path) => dirs.has(path)));
  const added = new Set(twins.length > 0 ? paths.filter(isNew).flatMap((path) => [...parentFolders(path), path]) : []);
  return twins.filter((group) => group.some((path) => added.has(path))).flat();
}
