import type { Run } from "../../core/model/run.js";
import type { SourceResults } from "../../core/model/source-results.js";
import type { WrittenHistory } from "../../core/model/written.js";
import { lastRunOf, type State, STATE_FORMAT, type StoredRef, type StoredSource } from "../../core/state/state.js";
import { byName, mustGet } from "../../lib/maps.js";

/** What one run adds to the state. */
interface RunRecord extends Pick<State, "sources" | "notes" | "hoisted" | "formerlyHoisted" | "flawed"> {
  readonly head: string;
  /** The commits that merge-repos added. */
  readonly generated: readonly string[];
  readonly marker: string | undefined;
  readonly written: WrittenHistory;
}

export function nextState({ config, output, proposal }: Run, record: RunRecord): State {
  const { threeWayMerges, hasChangedLinks, standIns, fits, aligned, sharedBranches } = record.written;
  const previous = output?.stored?.state;
  return {
    format: STATE_FORMAT,
    history: config.history,
    orderBy: config.orderBy,
    defaultBranch: config.defaultBranch,
    formerBranches: [...new Set(previous ? [...previous.formerBranches, previous.defaultBranch] : [])].filter(
      (name) => name !== config.defaultBranch,
    ),
    foreign: Boolean(previous?.foreign) || output?.head !== (previous && lastRunOf(previous).tip),
    flawed: Boolean(previous?.flawed) || record.flawed,
    runs: [
      ...(previous?.runs ?? []),
      {
        base: output?.head ?? null,
        tip: record.head,
        made: record.generated,
        merges: threeWayMerges,
        marker: record.marker,
        standIns: standIns.length > 0 ? standIns : undefined,
        fits: fits.length > 0 ? fits : undefined,
        aligned: aligned.length > 0 ? aligned : undefined,
        onto: proposal?.onto,
        changedLinks: hasChangedLinks || undefined,
      },
    ],
    sources: record.sources,
    shared: { ...previous?.shared, ...sharedBranches },
    notes: { ...previous?.notes, ...record.notes },
    hoisted: record.hoisted,
    formerlyHoisted: record.formerlyHoisted?.length ? record.formerlyHoisted : undefined,
  };
}

/** The records of all sources by name, in the state's order.  A source that has left the config keeps its record. */
export function nextSourceRecords(
  run: Run,
  sources: readonly SourceResults[],
  written: WrittenHistory,
  movedRefs: ReadonlyMap<string, readonly StoredRef[]>,
): ReadonlyMap<string, StoredSource> {
  const records = new Map(byName(run.output?.stored?.state.sources ?? []));
  // A shared branch moves for all of its sources when one of them moves it.
  const sharedRefs = new Map(
    [...movedRefs.values()].flat().flatMap((ref) => (ref.shared && ref.new ? [[ref.to, ref] as const] : [])),
  );
  const followShared = (ref: StoredRef): StoredRef => {
    const moved = ref.shared && sharedRefs.get(ref.to);
    return moved ? { ...ref, new: moved.new, at: moved.at, removed: undefined } : ref;
  };
  const folders = byName(run.folders);
  for (const [name, record] of records)
    records.set(name, { ...record, ...mustGet(folders, name), refs: record.refs.map(followShared) });
  for (const { source, filtered, inspection } of sources) {
    const { name, dir, branch, settings, tip, accepted } = source;
    const earlier = source.previous?.record.accepted;
    const tips = source.previous?.record.tips ?? [];
    const largeFiles = [...(source.previous?.record.largeFiles ?? []), ...inspection.largeFiles];
    records.set(name, {
      name,
      dir,
      branch,
      settings,
      hooks: [...new Set([...(source.previous?.record.hooks ?? []), ...source.hooks.names])],
      tips: tips.at(-1)?.id === tip ? tips : [...tips, { run: run.number, id: tip }],
      placed: written.lastSyncedCommits.get(name) ?? null,
      refs: [...filtered.unmovedRefs.map(followShared), ...mustGet(movedRefs, name)],
      notes: Object.fromEntries(source.notes),
      moves: mustGet(folders, name).moves,
      conflicts: [],
      accepted: accepted ? [...(earlier ?? []), { run: run.number, tip, ...accepted }] : earlier,
      withheld: source.withheld,
      inlined: source.inlined && {
        placements: source.inlined.placements,
        missing: {
          ...source.previous?.record.inlined?.missing,
          ...Object.fromEntries(Array.from(source.inlined.missing, (pin) => [pin, run.number])),
        },
      },
      lfsPaths: filtered.lfsPaths,
      withoutLfs: source.config.lfs ? undefined : true,
      largeFiles: largeFiles.length > 0 ? [...new Map(largeFiles.map((file) => [file.id, file])).values()] : undefined,
      hasLfsPointers: source.previous?.record.hasLfsPointers || inspection.lfsPointers.length > 0 || undefined,
    });
  }
  return records;
}
