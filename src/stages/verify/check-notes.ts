import { rulesForNotes } from "../../core/config/config.js";
import { append } from "../../lib/collections.js";
import { readNotes } from "../../lib/git/history/notes.js";
import { existingObjects } from "../../lib/git/objects/read-objects.js";
import { formatCount } from "../../lib/text/display.js";
import { type CheckedSource, type Checker } from "./checker.js";
import { expectedText } from "./expected-files.js";

interface ExpectedNote {
  readonly repo: string;
  readonly text: Buffer;
}

/** Each note of a source must be on the output's counterpart of its object, unless people have changed the notes since. */
export async function checkNotes(checker: Checker, sources: readonly CheckedSource[]): Promise<void> {
  const { output, refs, stored } = checker;
  for (const ref of new Set(sources.flatMap(({ source }) => [...source.notes.keys()]))) {
    const expected = new Map<string, ExpectedNote[]>();
    for (const checked of sources) await addExpectedNotes(checker, checked, ref, expected);
    const tip = refs.get(ref);
    const actual = tip ? await readNotes(output, tip) : new Map<string, Buffer>();
    const isEdited = tip !== undefined && tip !== stored.state.notes[ref];
    let edited = 0;
    for (const [object, notes] of expected) {
      const note = actual.get(object);
      // The notes of several objects can land on one, which then has them all.
      const wrong = notes.find(
        ({ text }) => !(notes.length === 1 && !isEdited ? note?.equals(text) : note?.includes(text)),
      );
      if (!wrong) continue;
      const { source, record } = sources.find((each) => each.source.name === wrong.repo) ?? {};
      const isCarried = source?.notes.get(ref) === record?.notes[ref];
      if (isEdited && isCarried) edited++;
      // A source may have deleted one of the notes that were joined here, and an update deletes none.
      else if (!(note?.includes(wrong.text) && (!isCarried || checker.promises.foldsMerges)))
        checker.fault({
          repo: wrong.repo,
          commit: object,
          message: `the note on ${object} in ${ref} ${note ? "differs from the source's" : "is missing"}.${isCarried && tip ? "" : ` ${checker.howToCatchUp}`}`,
        });
    }
    if (edited > 0)
      checker.notCompared.add(
        `${formatCount(edited, "note")} in ${ref}, which someone changed or removed in the monorepo`,
      );
  }
}

async function addExpectedNotes(
  checker: Checker,
  checked: CheckedSource,
  ref: string,
  expected: Map<string, ExpectedNote[]>,
): Promise<void> {
  const { source, record, map } = checked;
  const tip = source.notes.get(ref);
  if (!tip) return;
  const notes = await readNotes(source.git, tip);
  const tags = new Map(record.refs.map(({ old, new: id }) => [old, id]));
  const files = await existingObjects(
    checker.output,
    [...notes.keys()].filter((id) => !map.has(id)),
  );
  const rules = rulesForNotes(source.config);
  for (const [id, text] of notes) {
    const entry = map.get(id);
    const object = entry ? entry.role !== "pruned" && entry.to : tags.get(id);
    if (object)
      append(expected, object, {
        repo: source.name,
        text: Buffer.from(expectedText(text.toString("latin1"), rules), "latin1"),
      });
    else
      checker.skip(
        checked,
        files.has(id) ? "notes on files and folders" : "notes on objects that are not in the output",
      );
  }
}
