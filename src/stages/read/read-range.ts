import type { RefMove, RefSelection } from "../../core/model/selection.js";
import { mayPrune, type OpenedSource } from "../../core/model/source.js";
import type { Shape } from "../../core/shapes/shape.js";
import { importedTipOf } from "../../core/state/state.js";
import { existingObjects } from "../../lib/git/objects/read-objects.js";
import { HEADS, type Refs } from "../../lib/git/refs/refs.js";

/** Which part of a source to read. */
export interface ReadRange {
  /** The objects whose history is read. */
  readonly tips: readonly string[];
  /** A commit whose history is left out, because an earlier run has imported it. */
  readonly imported?: string;
  /** Where the imported refs that have not moved are. Their history is read only if the rules turn out to need it. */
  readonly unmovedTips?: readonly string[];
  readonly notes: Refs;
  /** Whether commits are to get repaired trees. If not, broken trees are only listed. */
  readonly repairsTrees: boolean;
  /** The filter will not run on it, so nothing need be kept for that. */
  readonly isUnfiltered?: boolean;
}

/** As little as a merge needs: nothing of a source that has not moved, and otherwise what is new, if that is enough. */
export function newPart(
  source: OpenedSource,
  { moves }: { moves: readonly Pick<RefMove, "old" | "to">[] },
  shape: Shape,
): ReadRange {
  const record = source.previous?.record;
  const repairsTrees = shape.rewritesCommits;
  if (record && !source.accepted && source.tip === importedTipOf(record) && moves.length === 0)
    return { tips: [], notes: source.notes, repairsTrees };
  const unmovedTips = record?.refs.flatMap(({ from, old }) => (source.refs.get(from) === old ? old : []));
  const range = { tips: [source.tip, ...moves.map(({ old }) => old)], unmovedTips, notes: source.notes, repairsTrees };
  // To see what earlier rules mean for a branch, today's must be run on the commit that it forks from.
  const mayCrossRules =
    moves.some(({ to }) => to.startsWith(HEADS)) && record?.accepted?.some(({ settings }) => settings);
  return record && !source.accepted && !mayCrossRules && !shape.needsWholeHistory && !needsWholeHistory(source)
    ? { ...range, imported: importedTipOf(record) }
    : range;
}

/** Whether the rules must see the imported commits again, to know what becomes of new ones. */
function needsWholeHistory(source: OpenedSource): boolean {
  const isReshaped = source.replacements.size + source.grafts.size > 0;
  return mayPrune(source) && (source.config.followRenames || source.hooks.has("blob", "commit", "tag") || isReshaped);
}

/** All selected branches and tags, without notes. */
export function wholeHistory({ refs }: OpenedSource): ReadRange {
  return { tips: [...refs.values()], notes: new Map(), repairsTrees: true, isUnfiltered: true };
}

/** What the source's refs pointed at when they were imported, as far as the source still has those objects, and those refs. */
export async function importedPart({ git, previous }: OpenedSource): Promise<ReadRange & RefSelection> {
  const refs = previous?.record.refs ?? [];
  const present = await existingObjects(
    git,
    previous ? [importedTipOf(previous.record), ...refs.map(({ old }) => old)] : [],
  );
  return {
    tips: [...present],
    notes: new Map(),
    repairsTrees: true,
    moves: refs.filter(({ old }) => present.has(old)),
    unmoved: [],
  };
}
