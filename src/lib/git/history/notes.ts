import { mustGet } from "../../maps.js";
import type { FileChange } from "../../stream/records.js";
import { idBytes } from "../format/object-id.js";
import { loadObjects } from "../objects/read-objects.js";
import { isRegularFile, listFiles } from "../objects/trees.js";
import type { Git } from "../run/git.js";
import { placeFile } from "./write-commits.js";

/** The text of each note, by the id of the object that it is about. */
export type Notes = ReadonlyMap<string, Buffer>;

/** Above this many notes, git splits the tree into folders by the first two digits of each id. */
const MAX_FLAT_NOTES = 256;

/** The id of each note's blob, by the id of the object that it is about. */
export async function listNotes(git: Git, tip: string): Promise<ReadonlyMap<string, string>> {
  const files = (await listFiles(git, tip))
    .filter(isRegularFile)
    .map(({ name, id }) => [name.replaceAll("/", ""), id] as const);
  return new Map(files.filter(([name]) => name.length === idBytes(git.format) * 2 && /^[0-9a-f]+$/.test(name)));
}

export async function readNotes(git: Git, tip: string): Promise<Notes> {
  const blobs = await listNotes(git, tip);
  const texts = await loadObjects(git, blobs.values());
  return new Map(Array.from(blobs, ([object, blob]) => [object, mustGet(texts, blob)]));
}

/** Adds a note below the one that the object has, as `git notes append` does, unless that has the text already. */
export function appendNote(notes: Map<string, Buffer>, object: string, text: Buffer): void {
  const old = notes.get(object);
  if (!old || text.subarray(0, old.length).equals(old)) notes.set(object, text);
  else if (!old.includes(text)) notes.set(object, Buffer.concat([old, Buffer.from("\n"), text]));
}

/** The files of a notes commit. */
export function notesFiles(notes: Notes): FileChange[] {
  const pathOf = (id: string): string => (notes.size > MAX_FLAT_NOTES ? `${id.slice(0, 2)}/${id.slice(2)}` : id);
  return Array.from(notes, ([id, text]) => placeFile(pathOf(id), text));
}
