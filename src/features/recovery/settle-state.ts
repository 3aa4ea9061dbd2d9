import { locationOf } from "../../core/state/claimed-refs.js";
import { listStates, readStateRecord } from "../../core/state/read-state.js";
import { firstUndeliveredRun, type State, type StoredRef, type StoredSource } from "../../core/state/state.js";
import { amendState } from "../../core/state/write-state.js";
import { type Contains, withAncestry } from "../../lib/git/history/contains.js";
import { type Refs, TAGS } from "../../lib/git/refs/refs.js";
import type { Git } from "../../lib/git/run/git.js";

export interface UnfinishedPush {
  /** The state of runs whose commits are on the default branch, while their other refs may not all have arrived. */
  readonly id: string;
  /** The last state whose refs did all arrive. */
  readonly delivered: string | undefined;
  /** The refs that the monorepo has. */
  readonly refs: Refs;
}

/**
 * Writes a state that claims only those of an unfinished push's refs that have arrived, and returns its id. To the next
 * update the others are then new, where they would otherwise look deleted.
 */
export async function settleState(
  git: Git,
  { id, delivered, refs }: UnfinishedPush,
  committer: string,
): Promise<string> {
  const before = delivered === undefined ? undefined : await readStateRecord(git, delivered);
  // Several pushes in a row may have been cut short, and a ref may be as any of them left it.
  const versions = [...(await listStates(git, id, delivered)).map(({ state }) => state), ...(before ? [before] : [])];

  return amendState(
    git,
    [id],
    await withAncestry(git, (contains) => settle(versions, before, refs, contains)),
    committer,
  );
}

function settle(versions: readonly State[], before: State | undefined, refs: Refs, contains: Contains): State {
  const newest = versions[0]!;
  // Of each notes ref, the newest commit that a run wrote and that the monorepo has.
  const notes: Record<string, string> = {};
  for (const [ref, id] of versions.flatMap((state) => Object.entries(state.notes)))
    if (!(ref in notes) && contains(refs.get(ref), id)) notes[ref] = id;
  const haveNotesArrived = (ref: string): boolean =>
    notes[ref] === newest.notes[ref] && notes[ref] !== before?.notes[ref];
  const sources: StoredSource[] = [];
  for (const source of newest.sources) {
    const recordIn = (state: State | undefined): StoredSource | undefined =>
      state?.sources.find(({ name }) => name === source.name);
    const byName = (state: State | undefined): Map<string, StoredRef> =>
      new Map(recordIn(state)?.refs.map((ref) => [ref.from, ref]));
    const [refsByVersion, refsBefore] = [versions.map(byName), byName(before)];
    const kept = source.refs.flatMap(({ from }) => {
      const candidates = refsByVersion.flatMap((records) => records.get(from) ?? []);
      return chooseRecord(candidates, refsBefore.get(from), refs, contains) ?? [];
    });
    const carried = Object.entries(source.notes).filter(([ref]) => haveNotesArrived(ref));
    sources.push({ ...source, refs: kept, notes: { ...recordIn(before)?.notes, ...Object.fromEntries(carried) } });
  }

  const tips = new Set(sources.flatMap((source) => source.refs.map((ref) => `${ref.to} ${ref.new}`)));
  const shared = versions.flatMap((state) =>
    Object.entries(state.shared).filter(([ref, tip]) => tips.has(`${ref} ${tip.id}`)),
  );
  const unfinished = firstUndeliveredRun(before);
  return { ...newest, sources, notes, shared: Object.fromEntries(shared.reverse()), unfinished };
}

/** Of a ref's records, newest first, the one that describes what the monorepo has. */
function chooseRecord(
  candidates: readonly StoredRef[],
  delivered: StoredRef | undefined,
  refs: Refs,
  contains: Contains,
): StoredRef | undefined {
  const newest = candidates[0]!;
  const isUnchanged = delivered?.new === newest.new && locationOf(delivered) === locationOf(newest);
  if (isUnchanged || newest.new === null || newest.removed) return newest;
  const isExact = (record: StoredRef): boolean => refs.get(locationOf(record)) === record.new;
  // People may have committed to a branch since it arrived.
  const isBuiltOn = (record: StoredRef): boolean =>
    record.new !== null && !record.to.startsWith(TAGS) && contains(refs.get(locationOf(record)), record.new);
  return candidates.find(isExact) ?? candidates.find(isBuiltOn) ?? delivered;
}
