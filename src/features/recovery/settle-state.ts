import { locationOf } from "../../core/state/claimed-refs.js";
import { listStates, readStateRecord } from "../../core/state/read-state.js";
import { firstUndeliveredRun, type State, type StoredRef, type StoredSource } from "../../core/state/state.js";
import { amendState } from "../../core/state/write-state.js";
import { containsCommit, type Refs, TAGS } from "../../lib/git/refs/refs.js";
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
  const newest = versions[0]!;

  const notes = await arrivedNotes(git, versions, refs);
  const haveNotesArrived = (ref: string): boolean =>
    notes[ref] === newest.notes[ref] && notes[ref] !== before?.notes[ref];
  const sources: StoredSource[] = [];
  for (const source of newest.sources) {
    const recordIn = (state: State | undefined): StoredSource | undefined =>
      state?.sources.find(({ name }) => name === source.name);
    const byName = (state: State | undefined): Map<string, StoredRef> =>
      new Map(recordIn(state)?.refs.map((ref) => [ref.from, ref]));
    const [refsByVersion, refsBefore] = [versions.map(byName), byName(before)];
    const kept: StoredRef[] = [];
    for (const { from } of source.refs) {
      const candidates = refsByVersion.flatMap((records) => records.get(from) ?? []);
      const record = await chooseRecord(git, candidates, refsBefore.get(from), refs);
      if (record) kept.push(record);
    }
    const carried = Object.entries(source.notes).filter(([ref]) => haveNotesArrived(ref));
    sources.push({ ...source, refs: kept, notes: { ...recordIn(before)?.notes, ...Object.fromEntries(carried) } });
  }

  const tips = new Set(sources.flatMap((source) => source.refs.map((ref) => `${ref.to} ${ref.new}`)));
  const shared = versions.flatMap((state) =>
    Object.entries(state.shared).filter(([ref, tip]) => tips.has(`${ref} ${tip.id}`)),
  );
  const unfinished = firstUndeliveredRun(before);
  return amendState(
    git,
    [id],
    { ...newest, sources, notes, shared: Object.fromEntries(shared.reverse()), unfinished },
    committer,
  );
}

/** Of a ref's records, newest first, the one that describes what the monorepo has. */
async function chooseRecord(
  git: Git,
  candidates: readonly StoredRef[],
  delivered: StoredRef | undefined,
  refs: Refs,
): Promise<StoredRef | undefined> {
  const newest = candidates[0]!;
  const isUnchanged = delivered?.new === newest.new && locationOf(delivered) === locationOf(newest);
  if (isUnchanged || newest.new === null || newest.removed) return newest;
  const exact = candidates.find((record) => refs.get(locationOf(record)) === record.new);
  if (exact) return exact;
  // People may have committed to a branch since it arrived.
  for (const record of candidates) {
    const location = locationOf(record);
    if (record.new && !location.startsWith(TAGS) && (await containsCommit(git, refs.get(location), record.new)))
      return record;
  }
  return delivered;
}

/** For each notes ref, the newest commit that a run wrote and that the monorepo has. */
async function arrivedNotes(git: Git, versions: readonly State[], refs: Refs): Promise<State["notes"]> {
  const notes: Record<string, string> = {};
  for (const [ref, id] of versions.flatMap((state) => Object.entries(state.notes)))
    if (!(ref in notes) && (await containsCommit(git, refs.get(ref), id))) notes[ref] = id;
  return notes;
}
