import { groupBy } from "../collections.js";
import type { Git } from "./git.js";
import type { ObjectBatch } from "./object-batch.js";
import { emptyTree } from "./object-id.js";
import { loadObjects } from "./read-objects.js";
import { isRegularFile, listFiles, MODE, type TreeEntry } from "./trees.js";

/** The text of each note, by the object that it is about. */
export type Notes = Map<string, Buffer>;

/** As git does, a long list is split into folders by the first two digits. */
const MOST_FLAT = 256;

export async function readNotes(git: Git, tip: string): Promise<Notes> {
  const width = emptyTree(git.format).length;
  const files = (await listFiles(git, tip))
    .filter(isRegularFile)
    .map((file) => ({ ...file, name: file.name.replaceAll("/", "") }));
  const notes = files.filter(({ name }) => name.length === width && /^[0-9a-f]+$/.test(name));
  const texts = await loadObjects(
    git,
    notes.map(({ id }) => id),
  );
  return new Map(notes.map(({ name, id }) => [name, texts.get(id)!]));
}

/** Adds a note below any that the object has, as `git notes append` does. */
export function appendNote(notes: Notes, object: string, text: Buffer): void {
  const old = notes.get(object);
  if (!old || text.subarray(0, old.length).equals(old)) notes.set(object, text);
  else if (!old.includes(text)) notes.set(object, Buffer.concat([old, Buffer.from("\n"), text]));
}

export function writeNotesTree(batch: ObjectBatch, notes: Notes): string {
  const entries = [...notes].map(([name, text]): TreeEntry => ({ mode: MODE.file, name, id: batch.add("blob", text) }));
  if (entries.length <= MOST_FLAT) return batch.addTree(entries);
  const folders = [...groupBy(entries, ({ name }) => name.slice(0, 2))].map(([name, group]) => ({
    mode: MODE.folder,
    name,
    id: batch.addTree(group.map((entry) => ({ ...entry, name: entry.name.slice(2) }))),
  }));
  return batch.addTree(folders);
}
