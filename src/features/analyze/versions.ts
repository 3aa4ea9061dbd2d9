import type { PathPattern, SourceConfig } from "../../core/config/config.js";
import type { OpenedSource } from "../../core/model/source.js";
import type { ChangesByCommit } from "../../lib/git/history/export-changes.js";
import { MODE } from "../../lib/git/objects/trees.js";
import { mapInterruptibly } from "../../lib/patterns/interruptible.js";
import { isWithin, relativeTo } from "../../lib/text/paths.js";

/** One content of one path, in any commit. */
export interface FileVersion {
  readonly path: string;
  readonly blob: string;
  readonly bytes: number;
  readonly isSymlink: boolean;
  /** Whether the default branch has this path, and whether it has this content at any path. */
  readonly exists: boolean;
  readonly isCurrent: boolean;
}

/** `current` has the files of the default branch. Submodules have no size, and are left out. */
export function listVersions(
  changes: ChangesByCommit,
  sizes: ReadonlyMap<string, number>,
  current: readonly { name: string; id: string }[],
): FileVersion[] {
  const paths = new Set(current.map(({ name }) => name));
  const blobs = new Set(current.map(({ id }) => id));
  const versions = new Map<string, FileVersion>();
  for (const list of changes.values()) {
    for (const { path, file } of list) {
      const bytes = file && sizes.get(file.id);
      if (!file || bytes === undefined) continue;
      versions.set(`${file.id} ${path}`, {
        path,
        blob: file.id,
        bytes,
        isSymlink: file.mode === MODE.link,
        exists: paths.has(path),
        isCurrent: blobs.has(file.id),
      });
    }
  }
  return [...versions.values()];
}

/** The versions that the config's rules for paths, sizes and blob ids let through. Hooks are not run. */
export async function keptVersions<T extends FileVersion>(
  { config, git }: OpenedSource,
  versions: readonly T[],
): Promise<T[]> {
  const kept = await mapInterruptibly(versions, git.processes.signal, (version) => isKept(version, config));
  return versions.filter((_, index) => kept[index]);
}

function isKept({ path, blob, bytes, isCurrent }: FileVersion, config: SourceConfig): boolean {
  const { include, exclude, subdirectory } = config.paths;
  const isInside = path !== subdirectory && isWithin(path, subdirectory);
  const spellings = isInside ? [path, relativeTo(path, subdirectory)] : [path];
  const matchesAny = (patterns: readonly PathPattern[]): boolean =>
    patterns.some((pattern) => spellings.some(pattern.matches));
  if (matchesAny(exclude)) return false;
  // With `followRenames`, a file is chosen by its final path, which may be inside although this one is not.
  if (!config.followRenames && (!isInside || (include && !matchesAny(include)))) return false;

  const { only = [], except = [] } = config.stripOnlyIn ?? {};
  if (matchesAny(except) || (only.length > 0 && !matchesAny(only))) return true;
  const isTooLarge = bytes > (config.stripBlobsBiggerThan ?? Infinity) && !(config.stripKeepsTip && isCurrent);
  return !isTooLarge && !config.stripBlobIds.has(blob);
}
