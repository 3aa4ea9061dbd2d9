import { dirIn, innerFolders, type Layout, type Layouts } from "../../core/state/layouts.js";
import type { StateIndex } from "../../core/state/state-index.js";
import type { Difference } from "../../lib/git/objects/diff-trees.js";
import { GITMODULES } from "../../lib/gitmodules/gitmodules.js";
import { isWithin, parentFolders } from "../../lib/text/paths.js";

/** The source whose folder is the innermost around a path. */
export function ownerOfPath(layout: Layout, path: string): string | undefined {
  return ownerFinder(layout)(path);
}

/**
 * The changed paths that belong to none of `owners`. A commit has those sources' folders as in the layout `now`, and all
 * others as in that of its base, `then`. It must take an owner's files away from where the base has them.
 */
export function findStrayPaths(
  differences: readonly Difference[],
  owners: readonly string[],
  then: Layout,
  now: Layout,
): string[] {
  const ownerBefore = ownerFinder(then);
  const ownerAfter = ownerFinder([
    ...[...then].filter(([name]) => !owners.includes(name)),
    ...[...now].filter(([name]) => owners.includes(name)),
  ]);
  const names = new Set<string | undefined>(owners);
  return differences.flatMap(({ path, after }) => {
    const isOwn = names.has(ownerAfter(path)) || (!after && names.has(ownerBefore(path)));
    return isOwn || (path === GITMODULES && owners.length > 0) ? [] : path;
  });
}

/** Whether a path within a source's folder is its own: not in a folder that another source has ever had there, nor the root `.gitmodules`. */
export function ownPathTest(
  { layouts, stored }: { layouts: Layouts; stored: StateIndex },
  name: string,
): (path: string) => boolean {
  const allLayouts = layouts.hasMoves ? stored.state.runs.map((_, run) => layouts.inRun(run)) : [layouts.current];
  const others = [...new Set(allLayouts.flatMap((layout) => innerFolders(layout, name)))];
  if (dirIn(layouts.current, name) === "") others.push(GITMODULES);
  return (path) => !others.some((other) => isWithin(path, other));
}

function ownerFinder(layout: Iterable<readonly [string, string]>): (path: string) => string | undefined {
  const byDir = new Map(Array.from(layout, ([name, dir]) => [dir, name]));
  return (path) =>
    ["", ...parentFolders(path), path].map((dir) => byDir.get(dir)).findLast((name) => name !== undefined);
}
