import { emptyTree } from "../../lib/git/format/object-id.js";
import { isBlob } from "../../lib/git/objects/trees.js";
import type { FolderHistory } from "../../lib/survey/folder-history.js";
import { parentFolders } from "../../lib/text/paths.js";
import type { FilterContext } from "./filter-context.js";
import { isValidPath, isWithinLimit, judgePaths, mapPath } from "./paths.js";
import { prepareStripping } from "./strip.js";

/** The path in the output of each folder whose trees the rules leave as they are. Such a folder is placed like one file. */
export type WholeFolders = ReadonlyMap<string, string>;

/**
 * A folder is whole if all the files that it has ever had keep their contents and their places in it, and nothing else lands
 * there. The rules must see each use of the `tagged` blobs.
 */
export async function findWholeFolders(
  folders: readonly FolderHistory[],
  tagged: readonly string[],
  context: FilterContext,
): Promise<WholeFolders> {
  const { source, usage } = context;
  const { git, config } = source;
  if (config.followRenames || config.replaceText.length > 0 || config.replaceTextOnlyIn) return new Map();
  const { signal } = git.processes;
  const files = folders.flatMap((folder) => [...folder.entries()].filter(({ kind }) => kind !== "folder"));
  const targets = await judgePaths(
    files.map(({ path }) => path),
    signal,
    (path) => mapPath(path, config.paths, usage),
  );
  const blobs = files.filter((file) => isBlob(file) && targets.get(file.path) !== undefined);
  const isStrippable = await judgePaths(
    blobs.map(({ path }) => path),
    signal,
    (path) => isWithinLimit(path, config.stripOnlyIn, config.paths, usage),
  );
  const strips = await prepareStripping([...new Set(blobs.map(({ id }) => id))], context);
  const isTagged = new Set(tagged);
  const altered = [
    ...blobs.filter(({ id, path }) => (isStrippable.get(path) && strips(id, undefined)) || isTagged.has(id)),
    ...folders.filter((folder) => !folder.isCanonical || folder.trees().includes(emptyTree(git.format))),
  ];
  const refused = [...targets].flatMap(([path, target]) => (target === undefined || isValidPath(target) ? [] : path));
  return findMovedTogether(targets, new Set([...altered.map(({ path }) => path), ...refused]));
}

/** `targets` has the new path of each file; undefined if it is dropped. */
function findMovedTogether(
  targets: ReadonlyMap<string, string | undefined>,
  altered: ReadonlySet<string>,
): WholeFolders {
  const ruledOut = new Set([...altered].flatMap((path) => [...parentFolders(path), path]));
  const moves = new Map<string, { target: string; files: number }>();
  /** How many files land at or below each path. */
  const landed = new Map<string, number>();
  for (const [path, target = ""] of targets) {
    for (const place of [...parentFolders(target), target]) landed.set(place, (landed.get(place) ?? 0) + 1);
    for (const folder of parentFolders(path)) {
      const rest = path.slice(folder.length);
      const move = moves.get(folder) ?? { target: target.slice(0, -rest.length), files: 0 };
      if (move.target + rest !== target) ruledOut.add(folder);
      move.files++;
      moves.set(folder, move);
    }
  }
  const fileTargets = new Set(targets.values());
  const whole = new Map<string, string>();
  for (const [folder, { target, files }] of moves) {
    const meetsFile = targets.has(folder) || parentFolders(target).some((outer) => fileTargets.has(outer));
    const isInner = pathInWhole(folder, whole) !== undefined;
    if (isInner || (!ruledOut.has(folder) && !meetsFile && landed.get(target) === files)) whole.set(folder, target);
  }
  return whole;
}

/** Where a file or folder goes if it lies in a whole folder. */
export function pathInWhole(path: string, whole: WholeFolders): string | undefined {
  const slash = path.lastIndexOf("/");
  const folder = path.slice(0, Math.max(slash, 0));
  const target = whole.get(folder);
  return target === folder ? path : target?.concat(path.slice(slash));
}
