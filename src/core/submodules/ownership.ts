import type { Git } from "../../lib/git/run/git.js";
import { formatSorted, readGitmodules, settingOf, type Submodule } from "../../lib/gitmodules/gitmodules.js";
import { isWithin, joinPath, relativeTo } from "../../lib/text/paths.js";
import type { MovableFolder } from "../state/layouts.js";

/** An entry of the root `.gitmodules`, and the name of the source that it belongs to. */
interface OwnedEntry {
  /** Undefined for a submodule outside all sources' folders. */
  readonly owner: string | undefined;
  /** The entry with its path in the owner's present folder. */
  readonly entry: Submodule;
}

/** An entry belongs to the innermost folder that holds its path. `git mv` of a folder leaves the old paths in the file. */
export function findOwner(entry: Submodule, folders: readonly MovableFolder[]): OwnedEntry {
  const path = settingOf(entry, "path") ?? "";
  const places = folders.flatMap((folder) => {
    const formerDirs = entry.name.startsWith(`${folder.name}/`) ? folder.moves.map(({ from }) => from) : [];
    return [folder.dir, ...formerDirs].filter((dir) => isWithin(path, dir)).map((dir) => ({ folder, dir }));
  });
  const [place] = places.sort((a, b) => b.dir.length - a.dir.length);
  if (!place || place.dir === place.folder.dir) return { owner: place?.folder.name, entry };
  const moved = joinPath(place.folder.dir, relativeTo(path, place.dir));
  return {
    owner: place.folder.name,
    entry: { ...entry, settings: entry.settings.map(([key, value]) => [key, key === "path" ? moved : value]) },
  };
}

export function entriesOf(entries: readonly Submodule[], name: string, folders: readonly MovableFolder[]): Submodule[] {
  return entries.map((entry) => findOwner(entry, folders)).flatMap(({ owner, entry }) => (owner === name ? entry : []));
}

/** One source's part of a root `.gitmodules` blob, in a form that can be compared and merged as text. */
export async function formatEntriesOf(
  git: Git,
  blob: string | undefined,
  name: string,
  folders: readonly MovableFolder[],
): Promise<string> {
  return formatSorted(entriesOf((blob && (await readGitmodules(git, blob))) || [], name, folders));
}
