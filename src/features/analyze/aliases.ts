import { append, groupBy, sum } from "../../lib/collections.js";
import { mustGet } from "../../lib/maps.js";
import type { Spelling } from "./people.js";

/** Names and addresses that many people share, and that so link nobody. */
const GENERIC =
  /^(|root|admin|user|unknown|none|nobody|ubuntu|your name|\(no author\)|(root|none|unknown|you|no-?reply)@.*|.*@localhost.*|.*\(none\)|(support|actions?)@github\.com)$/;

/** The spellings that seem to be one person's. */
export interface AliasGroup {
  /** The `Name <email>` that a source's `.mailmap` gives the person, or else the most used one. */
  readonly main: string;
  readonly spellings: readonly Spelling[];
}

/** Finds people who appear under several names or addresses. The most active come first. */
export function findAliases(all: readonly Spelling[]): AliasGroup[] {
  const byKey = new Map<string, Spelling[]>();
  for (const spelling of all) for (const key of keysOf(spelling)) append(byKey, key, spelling);

  const groups: AliasGroup[] = [];
  const seen = new Set<Spelling>();
  for (const first of all.toSorted((a, b) => b.uses - a.uses)) {
    if (seen.has(first)) continue;
    const members = new Set([first]);
    for (const member of members) {
      seen.add(member);
      for (const key of keysOf(member)) for (const other of mustGet(byKey, key)) members.add(other);
    }
    const spellings = [...members];
    const main = chooseMain(spellings);
    if (main && spellings.some(({ person }) => person !== main)) groups.push({ main, spellings });
  }
  return groups;
}

/** The mailmap line for each spelling that is not the main one. */
export function mailmapLines({ main, spellings }: AliasGroup): Map<string, string> {
  return new Map(spellings.flatMap(({ person }) => (person === main ? [] : [[person, `${main} ${person.trim()}`]])));
}

export function nameOf(person: string): string {
  return person.slice(0, person.indexOf("<")).trim();
}

function keysOf({ person, corrected }: Spelling): string[] {
  return [person, corrected ?? []].flat().flatMap((each) => {
    const name = nameOf(each).toLowerCase();
    const email = each.slice(each.indexOf("<") + 1, -1).toLowerCase();
    // A single word is too often a first name.
    return [email, ...(name.includes(" ") ? [name] : [])].filter((key) => !GENERIC.test(key));
  });
}

function chooseMain(spellings: readonly Spelling[]): string | undefined {
  const candidates = Array.from(
    groupBy(spellings, ({ person, corrected }) => corrected ?? person),
    ([person, group]) => ({
      person,
      isCorrect: group.some(({ corrected }) => corrected !== undefined),
      uses: sum(group, ({ uses }) => uses),
    }),
  );
  return (
    candidates
      // A mailmap cannot give an empty name, and takes a line that starts with `#` for a comment.
      .filter(({ person }) => /^[^#]/.test(nameOf(person)))
      .sort((a, b) => Number(b.isCorrect) - Number(a.isCorrect) || b.uses - a.uses)[0]?.person
  );
}
