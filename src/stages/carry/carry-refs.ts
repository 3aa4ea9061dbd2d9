import { HEADS, type Refs, REPLACE } from "../../git/refs.js";

import type { Run } from "../../model/run.js";
import type { SourceResults } from "../../model/source-results.js";
import type { RefUpdates, RootFiles, WrittenHistory } from "../../model/written.js";
import { hasImage, importedTipOf, STATE_REF, type StoredState } from "../../state/state.js";
import { writeState } from "../../state/write-state.js";
import { carryNotes } from "./carry-notes.js";
import { nextSourceRecords, nextState } from "./next-state.js";

/** Writes the notes and the next state, and lists every ref that the run moves. */
export async function carryRefs(
  run: Run,
  sources: readonly SourceResults[],
  written: WrittenHistory,
  rootFiles: RootFiles,
): Promise<RefUpdates> {
  const { config, output, staging } = run;
  const previous = output?.stored;
  const head = rootFiles.commit ?? written.head;
  const records = nextSourceRecords(run, sources, written);
  const notes = await carryNotes(run, sources, records, written, head);

  const wanted = new Map([[HEADS + config.defaultBranch, head], ...notes.refs]);
  if (config.replaceRefs) for (const [ref, id] of replaceRefs(written.maps, run.number)) wanted.set(ref, id);
  for (const { movedRefs } of written.sources.values())
    for (const ref of movedRefs) if (ref.new) wanted.set(ref.to, ref.new);
  const refs = new Map([...wanted].filter(([ref, id]) => output?.refs.get(ref) !== id));
  const result = { refs, noteCounts: notes.counts, warnings: notes.warnings };
  if (previous && refs.size === 0 && !sources.some(hasMoved)) return { ...result, stored: previous };

  const state = nextState(run, {
    head,
    generated: [...written.generatedMerges, ...(rootFiles.commit ? [rootFiles.commit] : [])],
    sources: [...records.values()],
    shared: written.sharedBranches,
    notes: notes.untouchedRefs,
    hoisted: rootFiles.blobs,
    flawed: sources.some(({ filtered, inspection }) => filtered.hasUnrepairedObjects || inspection.hasInvalidFiles),
  });
  const stored = await writeState(staging.git, { state, maps: written.maps }, previous?.id, config.committer);
  refs.set(STATE_REF, stored.id);
  return { ...result, stored };
}

/** A source can move without any ref of the output moving, if its new commits are all pruned. The state must still say so. */
function hasMoved({ source: { previous, tip }, filtered }: SourceResults): boolean {
  return !previous || tip !== importedTipOf(previous.record) || filtered.movedRefs.length > 0;
}

/** The refs that let git accept the old hashes of the commits that the run numbered `run` imported. */
function replaceRefs(maps: StoredState["maps"], run: number): Refs {
  const refs = new Map<string, string>();
  for (const map of maps.values()) {
    for (const [old, entry] of map)
      if (entry.run === run && entry.role !== "pruned" && entry.to && !refs.has(REPLACE + old))
        refs.set(REPLACE + old, entry.to);
  }
  // A commit that came through with its hash unchanged is part of the output, and must not be replaced.
  for (const map of maps.values())
    for (const entry of map.values()) if (hasImage(entry)) refs.delete(REPLACE + entry.to);
  return refs;
}
