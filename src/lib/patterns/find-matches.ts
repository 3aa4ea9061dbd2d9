/** What one match of a pattern found: where it is, and the text of the whole and of each group. */
export interface Match {
  readonly index: number;
  readonly texts: readonly (string | undefined)[];
  readonly groups: Readonly<Record<string, string | undefined>> | undefined;
}

/** A regular expression over strings that have one character for each byte, ready to search with. */
export interface Search {
  /** With `prefixLength`, this ends in an alternative that takes a hopeless run of bytes, and then an empty group. */
  readonly regex: RegExp;
  readonly prefixLength?: number;
}

/** A search has no result if V8 runs out of room for the places to which it may have to go back. */
export type SearchResult = Match[] | "too deep";

/** The matches that `String.matchAll` would find. It uses nothing outside itself, so that a thread can run its source. */
export function findMatches({ regex, prefixLength }: Search, bytes: string): SearchResult {
  const matches: Match[] = [];
  regex.lastIndex = 0;
  try {
    for (let match; (match = regex.exec(bytes));) {
      if (prefixLength !== undefined && match.at(-1) !== undefined) {
        regex.lastIndex = Math.max(match.index + 1, regex.lastIndex - prefixLength);
        continue;
      }
      matches.push({ index: match.index, texts: [...match], groups: match.groups });
      if (match[0] === "") regex.lastIndex++;
    }
  } catch (error) {
    if (error instanceof RangeError) return "too deep";
    throw error;
  }
  return matches;
}
