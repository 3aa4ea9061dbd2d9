import { groupBy } from "../../lib/collections.js";
import { MergeReposError } from "../../lib/errors.js";
import { quote } from "../../lib/text/display.js";
import { hasImage, isExported, versionsOf } from "./commit-maps.js";
import type { StateIndex } from "./state-index.js";

export interface LookupMatch {
  repo: string;
  /** Which of the two hashes was asked for. */
  matched: "old" | "new";
  old: string;
  /** Null for a pruned commit. */
  new: string | null;
  /** `folded`: `new` is the commit that absorbed it. `exported`: `new` is the monorepo's commit that it was made from. */
  kind: "image" | "pruned" | "folded" | "exported";
  /** If a squash or a rebase has left `new` out of the default branch: the commit there that has its changes. */
  landedIn?: string;
}

export interface LookupResult {
  hash: string;
  status: "found" | "pruned" | "ambiguous" | "unknown";
  /** Several for one commit that sources share, or for an ambiguous abbreviation. */
  matches: LookupMatch[];
}

const MIN_DIGITS = 4;

export function checkHashes(hashes: readonly string[]): void {
  const bad = hashes.find((hash) => !new RegExp(`^[0-9a-f]{${MIN_DIGITS},64}$`, "i").test(hash));
  if (bad !== undefined)
    throw new MergeReposError(
      "usage",
      `${quote(bad)} is not a commit hash; give at least ${MIN_DIGITS} hexadecimal digits.`,
    );
}

/** Searches the commit maps for each hash, among both the old commits and the new ones. `exported` are commits that the maps may lack. */
export function lookUp(
  { maps, leftOut }: StateIndex,
  hashes: readonly string[],
  exported: readonly { repo: string; id: string; from: string }[] = [],
): LookupResult[] {
  const results = hashes.map((hash): LookupResult => ({ hash: hash.toLowerCase(), status: "unknown", matches: [] }));
  const asked = groupBy(results, ({ hash }) => hash.slice(0, MIN_DIGITS));
  const offer = (id: string, match: LookupMatch): void => {
    for (const result of asked.get(id.slice(0, MIN_DIGITS)) ?? [])
      if (id.startsWith(result.hash)) {
        const landedIn = leftOut.get(match.new ?? "")?.landedIn;
        result.matches.push(landedIn ? { ...match, landedIn } : match);
      }
  };
  for (const [repo, map] of maps.bySource) {
    for (const [old, entry] of map) {
      const kind = entry.role === "line" || entry.role === "side" ? "image" : entry.role;
      offer(old, { repo, matched: "old", old, new: kind === "pruned" ? null : (entry.to ?? null), kind });
      for (const { to, role } of versionsOf(entry).filter((each) => hasImage(each) || isExported(each)))
        if (to !== old) offer(to, { repo, matched: "new", old, new: to, kind: role === "exported" ? role : "image" });
    }
  }
  for (const { repo, id: old, from } of exported.filter(({ repo, id }) => !maps.bySource.get(repo)?.has(id))) {
    offer(old, { repo, matched: "old", old, new: from, kind: "exported" });
    offer(from, { repo, matched: "new", old, new: from, kind: "exported" });
  }
  for (const result of results.filter(({ matches }) => matches.length > 0)) {
    const distinct = new Set(result.matches.map((match) => match[match.matched])).size;
    result.status =
      distinct > 1 ? "ambiguous" : result.matches.every(({ kind }) => kind === "pruned") ? "pruned" : "found";
  }
  return results;
}
