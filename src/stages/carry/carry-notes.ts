import { append } from "../../collections.js";
import type { Git } from "../../git/git.js";
import { appendNote, type Notes, notesFiles, readNotes } from "../../git/notes.js";
import { existingObjects } from "../../git/read-objects.js";
import type { Refs } from "../../git/refs.js";
import { writeGeneratedCommit } from "../../git/write-commits.js";
import { mustGet } from "../../maps.js";

import type { Run } from "../../model/run.js";
import type { SourceResults } from "../../model/source-results.js";
import { warning, type WithWarnings } from "../../model/warning.js";
import type { WrittenHistory } from "../../model/written.js";
import type { Warning } from "../../report/report.js";
import type { CommitMap, State, StoredSource } from "../../state/state.js";
import { formatCount } from "../../text/display.js";

interface CarriedNotes extends WithWarnings {
  /** The notes refs that move. */
  readonly refs: Refs;
  /** Those of them that only merge-repos has ever written to. */
  readonly untouchedRefs: State["notes"];
  /** How many notes each source gave. */
  readonly counts: ReadonlyMap<string, number>;
}

/** Attaches the sources' notes to the images, under the same notes refs. The notes commits take the date of `head`. */
export async function carryNotes(
  { staging: { git }, output, config }: Run,
  sources: readonly SourceResults[],
  records: ReadonlyMap<string, StoredSource>,
  written: WrittenHistory,
  head: string,
): Promise<CarriedNotes> {
  const incoming = new Map<string, Notes[]>();
  const counts = new Map<string, number>();
  const warnings: Warning[] = [];
  for (const { source, filtered } of sources) {
    const { name, previous } = source;
    const hasNewCommits = mustGet(written.sources, name).counts.commits > 0;
    for (const [ref, notes] of filtered.notes) {
      if (!hasNewCommits && previous?.record.notes[ref] === source.notes.get(ref)) continue;
      const { attached, orphans } = await attachToImages(
        git,
        notes,
        mustGet(written.maps, name),
        mustGet(records, name),
      );
      append(incoming, ref, attached);
      counts.set(name, (counts.get(name) ?? 0) + attached.size);
      const message = `${formatCount(orphans, "note is", "notes are")} left out, being about commits or files that are not in the output.`;
      if (orphans > 0) warnings.push(warning("notes", message, name));
    }
  }

  const refs = new Map<string, string>();
  const untouchedRefs: Record<string, string> = {};
  for (const [ref, lists] of incoming) {
    const parent = output?.refs.get(ref);
    const isUntouched = parent === undefined || parent === output?.stored?.state.notes[ref];
    const notes = addNotes(parent ? await readNotes(git, parent) : new Map(), lists, isUntouched);
    if (!notes) continue;
    const commit = await writeGeneratedCommit(git, {
      parents: parent ? [parent] : [],
      changes: notesFiles(notes),
      startsEmpty: true,
      message: "Carry notes from the sources\n",
      committer: config.committer,
      datedBy: [head],
    });
    refs.set(ref, commit);
    if (isUntouched) untouchedRefs[ref] = commit;
  }
  return { refs, untouchedRefs, counts, warnings };
}

/** Moves each note to the output's counterpart of its commit, tag or file. `orphans` counts those that have none. */
async function attachToImages(
  output: Git,
  notes: Notes,
  map: CommitMap,
  record: StoredSource,
): Promise<{ attached: Notes; orphans: number }> {
  const tags = new Map(record.refs.map((ref) => [ref.old, ref.new]));
  const files = await existingObjects(
    output,
    [...notes.keys()].filter((id) => !map.has(id)),
  );
  const attached = new Map<string, Buffer>();
  let orphans = 0;
  for (const [id, text] of notes) {
    const entry = map.get(id);
    const object = entry ? entry.role !== "pruned" && entry.to : (tags.get(id) ?? (files.has(id) && id));
    if (object) appendNote(attached, object, text);
    else orphans++;
  }
  return { attached, orphans };
}

/**
 * The notes with the incoming ones added; undefined if none is new. Once people have written to a notes ref, any note
 * there may be theirs, so without `mayReplace` a note is only ever added to.
 */
function addNotes(existing: Notes, incoming: readonly Notes[], mayReplace: boolean): Notes | undefined {
  const changed = incoming
    .flatMap((notes) => [...notes])
    .filter(
      ([object, text]) => !(mayReplace ? existing.get(object)?.equals(text) : existing.get(object)?.includes(text)),
    );
  if (changed.length === 0) return undefined;
  const notes = new Map(existing);
  if (mayReplace) for (const [object] of changed) notes.delete(object);
  for (const [object, text] of changed) appendNote(notes, object, text);
  return notes;
}
