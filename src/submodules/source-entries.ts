import { type Submodule, settingOf } from "./gitmodules.js";

/** A source's submodules, with their paths relative to its folder. */
export interface SourceSubmodules {
  /** By a commit's filtered tree. Commits with the same `.gitmodules` share one list, so lists can be compared by identity. */
  readonly byTree: ReadonlyMap<string, readonly Submodule[]>;
  /** Where relative URLs start. */
  readonly baseUrl: string;
  /** Whether rules may have changed or moved the source's own `.gitmodules`, so that it no longer says the same as these lists. */
  readonly isFileFiltered: boolean;
}

/** A source's rules, as far as they bear on submodules. */
export interface EntryRules {
  /** Where a submodule's path goes; undefined if it is dropped. */
  readonly mapPath: (path: string, commit: string) => Promise<string | undefined>;
  readonly replaceText: (text: string) => string;
}

/** A kept commit, with what its `.gitmodules` listed in the source. */
export interface ListingCommit {
  readonly id: string;
  readonly tree: string;
  readonly listed: readonly Submodule[];
}

/**
 * Puts the entries of each commit's `.gitmodules` through the source's rules. A submodule that the rules keep or move
 * needs its entry, whatever they do to the file itself.
 */
export async function filterEntries(
  commits: Iterable<ListingCommit>,
  rules: EntryRules,
): Promise<SourceSubmodules["byTree"]> {
  const byTree = new Map<string, readonly Submodule[]>();
  const filtered = new Map<readonly Submodule[], readonly Submodule[]>();
  for (const { id, tree, listed } of commits) {
    const entries = filtered.get(listed) ?? (await applyRules(listed, id, rules));
    filtered.set(listed, entries);
    byTree.set(tree, entries);
  }
  return byTree;
}

async function applyRules(submodules: readonly Submodule[], commit: string, rules: EntryRules): Promise<Submodule[]> {
  const kept: Submodule[] = [];
  for (const submodule of submodules) {
    const path = await rules.mapPath(settingOf(submodule, "path") ?? "", commit);
    if (path === undefined) continue;
    kept.push({
      name: rules.replaceText(submodule.name),
      settings: submodule.settings.map(([key, value]) => [key, key === "path" ? path : rules.replaceText(value)]),
    });
  }
  return kept;
}
