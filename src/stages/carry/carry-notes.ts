import type { Run } from "../../core/model/run.js";
import type { SourceResults } from "../../core/model/source-results.js";
import { changedSettings, type OpenedSource } from "../../core/model/source.js";
import type { WrittenHistory } from "../../core/model/written.js";
import type { CommitMap } from "../../core/state/commit-maps.js";
import { firstUndeliveredRun, type State, type StoredSource } from "../../core/state/state.js";
import { warning, type Warning, type WithWarnings } from "../../core/warning.js";
import { append } from "../../lib/collections.js";
import { appendNote, listNotes, type Notes, notesFiles, readNotes } from "../../lib/git/history/notes.js";
import { writeGeneratedCommit } from "../../lib/git/history/write-commits.js";
import { existingObjects } from "../../lib/git/objects/read-objects.js";
import type { Refs } from "../../lib/git/refs/refs.js";
import type { Git } from "../../lib/git/run/git.js";
import { mustGet } from "../../lib/maps.js";
import { formatCount, printable } from "../../lib/text/display.js";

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
  run: Run,
  sources: readonly SourceResults[],
  records: ReadonlyMap<string, StoredSource>,
  written: WrittenHistory,
  head: string,
): Promise<CarriedNotes> {
  const { output, config } = run;
  const { git } = run.staging;
  const incoming = new Map<string, Notes[]>();
  const counts = new Map<string, number>();
  const warnings: Warning[] = [];
  for (const { source, filtered } of sources) {
    const { name } = source;
    const [map, record] = [written.maps.of(name), mustGet(records, name)];
    for (const [ref, notes] of filtered.notes) {
      const due = await findNewNotes(run, source, ref, map, record);
      if (due.size === 0) continue;
      const { attached, orphans } = await attachToImages(git, notes, due, map, record);
      append(incoming, ref, attached);
      counts.set(name, (counts.get(name) ?? 0) + attached.size);
      const message = `${formatCount(orphans, "note")} in ${printable(ref)} ${orphans === 1 ? "is" : "are"} left out, because the annotated commits or files are not in the output.`;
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

/** The objects whose notes this run carries. An old note is not carried again, as people may have edited or removed it. */
async function findNewNotes(
  { output }: Run,
  source: OpenedSource,
  ref: string,
  map: CommitMap,
  record: StoredSource,
): Promise<Set<string>> {
  const [tip, carriedTip] = [mustGet(source.notes, ref), source.previous?.record.notes[ref]];
  const notes = await listNotes(source.git, tip);
  const startsOver =
    !carriedTip ||
    !output?.refs.has(ref) ||
    changedSettings(source).length > 0 ||
    (await existingObjects(source.git, [carriedTip])).size === 0;
  const carried = startsOver
    ? new Map<string, string>()
    : carriedTip === tip
      ? notes
      : await listNotes(source.git, carriedTip);
  const firstRun = firstUndeliveredRun(output?.stored?.state);
  const newTags = new Set(record.refs.flatMap(({ old, run }) => (run >= firstRun ? old : [])));
  const isNew = (id: string, blob: string): boolean =>
    carried.get(id) !== blob || (map.has(id) ? mustGet(map, id).run >= firstRun : newTags.has(id));
  return new Set([...notes].flatMap(([id, blob]) => (isNew(id, blob) ? id : [])));
}

/** Moves the notes on the objects `due` to the output's counterparts of those. `orphans` counts the objects that have none. */
async function attachToImages(
  output: Git,
  notes: Notes,
  due: ReadonlySet<string>,
  map: CommitMap,
  record: StoredSource,
): Promise<{ attached: Notes; orphans: number }> {
  const tags = new Map(record.refs.map((ref) => [ref.old, ref.new]));
  const files = await existingObjects(
    output,
    [...due].filter((id) => !map.has(id)),
  );
  const counterpartOf = (id: string): string | undefined => {
    const entry = map.get(id);
    if (entry) return entry.role === "pruned" ? undefined : entry.to;
    return tags.get(id) ?? (files.has(id) ? id : undefined);
  };
  // Several commits may be folded into one, whose note is then made of all of theirs.
  const targets = new Set([...due].map(counterpartOf));
  const attached = new Map<string, Buffer>();
  for (const [id, text] of notes) {
    const object = counterpartOf(id);
    if (object && targets.has(object)) appendNote(attached, object, text);
  }
  return { attached, orphans: [...due].filter((id) => !counterpartOf(id)).length };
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
