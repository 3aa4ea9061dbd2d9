import { rulesForNotes } from "../../core/config/config.js";
import type { Notes } from "../../lib/git/history/notes.js";
import { mapInterruptibly } from "../../lib/patterns/interruptible.js";
import type { FilterContext } from "./filter-context.js";

/** A secret is as much a secret in a note, so the rules for contents and those for messages both apply to notes. */
export async function filterNotes(
  notesByRef: ReadonlyMap<string, Notes>,
  { source, usage }: FilterContext,
): Promise<Map<string, Notes>> {
  const rules = rulesForNotes(source.config);
  const filter = ([id, text]: [string, Buffer]): [string, Buffer] => [
    id,
    Buffer.from(usage.replace(rules, text.toString("latin1")), "latin1"),
  ];
  const filtered = new Map<string, Notes>();
  for (const [ref, notes] of notesByRef)
    filtered.set(ref, new Map(await mapInterruptibly([...notes], source.git.processes.signal, filter)));
  return filtered;
}
