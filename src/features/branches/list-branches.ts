import type { CommitMaps } from "../../core/state/commit-maps.js";
import type { StoredRef, StoredStandIn } from "../../core/state/state.js";
import { groupBy } from "../../lib/collections.js";
import { HEADS } from "../../lib/git/refs/refs.js";

/** An imported branch, or a shared one with all its sources. */
export interface Branch {
  readonly tip: string;
  readonly parts: readonly Part[];
}

/** What one source has on a branch. */
export interface Part {
  readonly source: string;
  readonly ref: StoredRef;
  /** The commit that has the source's files, and its rank. */
  readonly image: string;
  readonly rank: number;
}

/** Groups the sources' records by branch, and leaves out those for which `isWanted` holds in no source. */
export function listBranches(
  sources: readonly { name: string; refs: readonly StoredRef[] }[],
  { maps, standIns }: { maps: CommitMaps; standIns: readonly StoredStandIn[] },
  isWanted: (ref: StoredRef) => boolean,
): Branch[] {
  const byImage = new Map(standIns.map((standIn) => [standIn.image, standIn]));
  const parts = sources.flatMap(({ name, refs }) =>
    refs.flatMap((ref): Part | [] => {
      const entry = ref.new && ref.to.startsWith(HEADS) ? maps.of(name).get(ref.old) : undefined;
      if (!entry?.to) return [];
      const { id, rank } = byImage.get(entry.to) ?? { id: entry.to, rank: entry.rank };
      return { source: name, ref, image: id, rank };
    }),
  );
  return [...groupBy(parts, ({ source, ref }) => (ref.shared ? ref.to : `${source} ${ref.from}`)).values()].flatMap(
    (group) => {
      const tip = group.find(({ ref }) => isWanted(ref))?.ref.new;
      return tip ? { tip, parts: group } : [];
    },
  );
}
