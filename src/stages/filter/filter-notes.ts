import type { Notes } from "../../git/notes.js";
import type { FilterContext } from "./filter-context.js";

/** A secret is as much a secret in a note, so the rules for contents and those for messages both apply to notes. */
export function filterNotes(
  notesByRef: ReadonlyMap<string, Notes>,
  { source, usage }: FilterContext,
): Map<string, Notes> {
  const rules = [...source.config.replaceText, ...source.config.replaceMessage];
  const filter = (notes: Notes): Notes =>
    new Map(
      Array.from(notes, ([id, text]) => [id, Buffer.from(usage.replace(rules, text.toString("latin1")), "latin1")]),
    );
  return new Map(Array.from(notesByRef, ([ref, notes]) => [ref, filter(notes)]));
}
