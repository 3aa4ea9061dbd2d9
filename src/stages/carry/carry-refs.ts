import { isDeepStrictEqual } from "node:util";
import type { Run } from "../../core/model/run.js";
import type { SourceResults } from "../../core/model/source-results.js";
import { changedSettings } from "../../core/model/source.js";
import type { RefUpdates, RootFiles, WrittenHistory } from "../../core/model/written.js";
import type { CommitMaps } from "../../core/state/commit-maps.js";
import { firstUndeliveredRun, importedTipOf, STATE_REF } from "../../core/state/state.js";
import { writeState } from "../../core/state/write-state.js";
import { unreachableCommits } from "../../lib/git/history/revisions.js";
import { HEADS, type Refs, REPLACE, TAGS } from "../../lib/git/refs/refs.js";
import { carryNotes } from "./carry-notes.js";
import { nextSourceRecords, nextState } from "./next-state.js";
import { placeRefs } from "./place-refs.js";

/** Writes the notes and the next state, and lists every ref that the run moves. A warning of deleted refs is recorded, so that it is given once. */
export async function carryRefs(
  run: Run,
  sources: readonly SourceResults[],
  written: WrittenHistory,
  rootFiles: RootFiles,
  marker: string | undefined,
  hasWarnedOfRefs: boolean,
): Promise<RefUpdates> {
  const { config, output, staging } = run;
  const previous = output?.stored;
  const head = marker ?? rootFiles.commit ?? written.head;
  const placed = await placeRefs(run, written);
  const records = nextSourceRecords(run, sources, written, placed.records);
  const notes = await carryNotes(run, sources, records, written, head);

  const wanted = new Map([[HEADS + config.defaultBranch, head], ...notes.refs, ...placed.refs]);
  if (config.replaceRefs)
    for (const [ref, id] of await findReplaceRefs(run, written.maps, [...wanted.values()])) wanted.set(ref, id);
  const refs = new Map([...wanted].filter(([ref, id]) => output?.refs.get(ref) !== id));
  const result = { refs, noteCounts: notes.counts, warnings: [...placed.warnings, ...notes.warnings] };
  const hasNews =
    sources.some(hasNewsForState) || hasWarnedOfRefs || !isDeepStrictEqual(previous?.state.hoisted, rootFiles.blobs);
  if (previous?.state.defaultBranch === config.defaultBranch && refs.size === 0 && !hasNews)
    return { ...result, stored: previous };

  const state = nextState(run, {
    head,
    generated: [...written.generatedMerges, ...[rootFiles.commit, marker].flatMap((id) => id ?? [])],
    marker,
    written,
    sources: [...records.values()],
    notes: notes.untouchedRefs,
    hoisted: rootFiles.blobs,
    formerlyHoisted: rootFiles.formerPaths,
    flawed: sources.some(({ filtered, inspection }) => filtered.hasUnrepairedObjects || inspection.hasInvalidFiles),
  });
  const stored = await writeState(
    staging.git,
    { state, maps: written.maps, leftOut: previous?.leftOut ?? new Map() },
    { run: run.number, parent: previous?.id, committer: config.committer },
  );
  refs.set(STATE_REF, stored.id);
  return { ...result, stored };
}

/** The state can have something to record although no ref moves, as when all of a source's new commits are pruned. */
function hasNewsForState({ source, filtered }: SourceResults): boolean {
  const record = source.previous?.record;
  if (!record || source.tip !== importedTipOf(record) || filtered.movedRefs.length > 0) return true;
  const removedBefore = new Map(record.refs.map(({ from, removed }) => [from, removed]));
  return (
    record.conflicts.length > 0 ||
    !isDeepStrictEqual(record.withheld, source.withheld) ||
    source.branch !== record.branch ||
    source.dir !== record.dir ||
    changedSettings(source).length > 0 ||
    // `verify` passes a missing tag for as long as the state says that it was deleted.
    filtered.unmovedRefs.some(({ from, to, removed }) => to.startsWith(TAGS) && removed !== removedBefore.get(from))
  );
}

/** After a push that was cut short, its replace refs are due too, unless their images went with a branch that never arrived. */
async function findReplaceRefs(
  { output, staging, number }: Run,
  maps: CommitMaps,
  tips: readonly string[],
): Promise<Refs> {
  const firstRun = firstUndeliveredRun(output?.stored?.state);
  const refs = replaceRefs(maps, firstRun);
  if (!output?.stored || firstRun === number) return refs;
  const lost = await unreachableCommits(staging.git, refs.values(), [...tips, ...output.stored.liveTips(output.refs)]);
  return new Map([...refs].filter(([, id]) => !lost.has(id)));
}

/** The refs that let git accept the old hashes of the commits that were imported in the run numbered `run`, or since. */
function replaceRefs(maps: CommitMaps, run: number): Refs {
  const refs = new Map<string, string>();
  for (const map of maps.bySource.values()) {
    for (const [old, entry] of map)
      if (entry.run >= run && entry.role !== "pruned" && entry.to && !refs.has(REPLACE + old))
        refs.set(REPLACE + old, entry.to);
  }
  // A commit that came through with its hash unchanged is part of the output, and must not be replaced.
  for (const { entry } of maps.images()) refs.delete(REPLACE + entry.to);
  return refs;
}
