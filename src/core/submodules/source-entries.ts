import { settingOf, type Submodule } from "../../lib/gitmodules/gitmodules.js";

/** A source's submodules, with their paths relative to its folder. */
export interface SourceSubmodules {
  /** By a commit's filtered tree. Commits with the same `.gitmodules` share one list, so lists can be compared by identity. */
  readonly byTree: ReadonlyMap<string, readonly Submodule[]>;
  /** Where relative URLs start. */
  readonly baseUrl: string;
  /** Whether rules may have changed or moved the source's own `.gitmodules`, so that it no longer says the same as these lists. */
  readonly isFileFiltered: boolean;
}

/**
 * Gives each entry of a filtered `.gitmodules` the path that its submodule has in the filtered tree, and leaves out those
 * that `mapPath` drops. Content rules may have changed a path in the file, but not in the tree, so that comes from `original`.
 */
export async function placeEntries(
  filtered: readonly Submodule[],
  original: readonly Submodule[],
  mapPath: (path: string) => Promise<string | undefined>,
): Promise<Submodule[]> {
  const pathOf = (entry: Submodule): string => settingOf(entry, "path") ?? "";
  const kept: Submodule[] = [];
  for (const [index, entry] of filtered.entries()) {
    const before =
      original.find((other) => pathOf(other) === pathOf(entry)) ??
      original.find(({ name }) => name === entry.name) ??
      (original.length === filtered.length ? original[index] : undefined);
    const path = await mapPath(pathOf(before ?? entry));
    if (path !== undefined)
      kept.push({ ...entry, settings: entry.settings.map(([key, value]) => [key, key === "path" ? path : value]) });
  }
  return kept;
}
