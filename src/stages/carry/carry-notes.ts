import { appendNote, type Notes, readNotes, notesFiles } from "../../git/notes.js";
import { append } from "../../collections.js";
import type { Git } from "../../git/git.js";

import { existingObjects } from "../../git/read-objects.js";
import type { Refs } from "../../git/refs.js";
import { writeGeneratedCommit } from "../../git/write-commits.js";
import type { State, StoredRef } from "../../state/state.js";
import { formatCount } from "../../text/display.js";
import type { Prepared } from "../../commands/prepare-source.js";

export interface NoteCarrier {
  prepared: Prepared;
  refs: StoredRef[];
  /** Whether this run imported any of its commits. */
  hasNews: boolean;
}

interface Carrying {
  git: Git;
  existing: Refs;
  /** Its `notes` are brought up to date. */
  state: State;
  committer: string;
  head: string;
}

/** Attaches the sources' notes to the images, under the same notes refs. Returns the refs that move, and counts. */
export async function carryNotes(
  carriers: NoteCarrier[],
  { git, existing, state, committer, head }: Carrying,
): Promise<{ refs: Refs; counts: Map<string, number> }> {
  const incoming = new Map<string, Notes[]>();
  const counts = new Map<string, number>();
  for (const carrier of carriers) {
    const { name, source, record } = carrier.prepared;
    for (const [ref, tip] of source.notes) {
      if (!carrier.hasNews && record?.notes[ref] === tip) continue;
      const notes = await attach(carrier, await readNotes(source.git, tip), git);
      append(incoming, ref, notes);
      counts.set(name, (counts.get(name) ?? 0) + notes.size);
    }
  }

  const refs: Refs = new Map();
  for (const [ref, lists] of incoming) {
    const parent = existing.get(ref);
    const notes = new Map(parent ? await readNotes(git, parent) : []);
    // Once people have written to this ref, a note may be theirs, and is only ever added to.
    const isOurs = parent === undefined || parent === state.notes[ref];
    const changed = lists
      .flatMap((list) => [...list])
      .filter(([object, text]) => !(isOurs ? notes.get(object)?.equals(text) : notes.get(object)?.includes(text)));
    if (changed.length === 0) continue;
    for (const [object] of isOurs ? changed : []) notes.delete(object);
    for (const [object, text] of changed) appendNote(notes, object, text);

    const commit = {
      changes: notesFiles(notes),
      startsEmpty: true,
      parents: parent ? [parent] : [],
      message: "Carry notes from the sources\n",
      committer,
      datedBy: [head],
    };
    refs.set(ref, await writeGeneratedCommit(git, commit));
    if (isOurs) state.notes[ref] = refs.get(ref)!;
  }
  return { refs, counts };
}

async function attach({ prepared, refs }: NoteCarrier, notes: Notes, output: Git): Promise<Notes> {
  const {
    map,
    filtering,
    source: { config, findings },
  } = prepared;
  const tags = new Map(refs.map((ref) => [ref.old, ref.new]));
  const files = await existingObjects(
    output,
    [...notes.keys()].filter((id) => !map.has(id)),
  );
  const attached = new Map<string, Buffer>();
  let homeless = 0;
  for (const [id, text] of notes) {
    const entry = map.get(id);
    const object = entry ? entry.role !== "pruned" && entry.to : (tags.get(id) ?? (files.has(id) && id));
    // A secret is as much a secret in a note.
    const clean = filtering.usage.replace([...config.replaceText, ...config.replaceMessage], text.toString("latin1"));
    if (object) appendNote(attached, object, Buffer.from(clean, "latin1"));
    else homeless++;
  }
  if (homeless > 0)
    findings.warn(
      "notes",
      `${formatCount(homeless, "note is", "notes are")} left out, being about commits or files that are not in the output.`,
    );
  return attached;
}
