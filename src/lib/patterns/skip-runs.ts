// A pattern such as `.*password` or `key=.*;` scans to the end of a run, fails, and starts again one byte on, which takes
// quadratic time on a long line. But every later start in that run offers the rest of the pattern only places where it
// has failed already. So the search can go on from the run's end.

import type { Search } from "./find-matches.js";
import { BACK_REFERENCE, ONE_BYTE, REPEAT, TOKEN } from "./tokens.js";

/** The start of a pattern: some bytes of a fixed number, and then any number of one class. Both are regex source. */
export interface LeadingRun {
  readonly prefix: string;
  readonly prefixLength: number;
  readonly member: string;
}

/** Starting again within a shorter run costs less than skipping it. */
const MIN_RUN = 16;

const UNBOUNDED = /^([*+]|\{\d+,\})/;
const PLAIN_GROUP = /^\((\?:|\?<\w+>)?$/;

/** A search that finds what `source` finds, and skips the runs in which it cannot match. */
export function searchFor(source: string, run = findLeadingRun(source)): Search {
  const skip = run ? `|${run.prefix}${run.member}{${MIN_RUN},}()` : "";
  // The `u` flag makes anything that JavaScript does not understand an error, and not a literal.
  return { regex: new RegExp(withPlainStars(source + skip), "gu"), prefixLength: run?.prefixLength };
}

/**
 * Writes `a+` as `a{1}a*`, and `a{9,}` as `a{9}a*`. V8 runs a star over single bytes in fixed memory. For a repeat that
 * counts, it may keep a record of each byte, and a long line then overflows its stack.
 */
function withPlainStars(source: string): string {
  let previous = "";
  return source.replace(TOKEN, (token) => {
    const member = previous;
    previous = token;
    const [repeat, least = "1", lazy] = /^(?:\+|\{(\d+),\})(\??)$/.exec(token) ?? [];
    return repeat && ONE_BYTE.test(member) ? `{${least}}${member}*${lazy}` : token;
  });
}

function findLeadingRun(source: string): LeadingRun | undefined {
  const tokens = source.match(TOKEN) ?? [];
  // With a back-reference, whether the rest matches depends on where the match started.
  if (tokens.some((token) => BACK_REFERENCE.test(token)) || endOfAlternative(tokens, 0) < tokens.length)
    return undefined;
  let [prefix, prefixLength] = ["", 0];
  for (const [at, token] of tokens.entries()) {
    const next = tokens[at + 1] ?? "";
    if (ONE_BYTE.test(token) && UNBOUNDED.test(next)) return { prefix, prefixLength, member: token };
    if (REPEAT.test(next)) return undefined;
    if (PLAIN_GROUP.test(token)) {
      const end = endOfAlternative(tokens, at + 1);
      if (tokens[end] === "|" || REPEAT.test(tokens[end + 1] ?? "")) return undefined;
    } else if (ONE_BYTE.test(token) || token === "\\b") {
      prefix += token;
      if (token !== "\\b") prefixLength++;
    } else if (token !== ")") return undefined;
  }
  return undefined;
}

/** The position of the `|` or `)` that ends the alternative which starts at `from`. */
function endOfAlternative(tokens: readonly string[], from: number): number {
  let at = from;
  for (let depth = 0; at < tokens.length; at++) {
    const token = tokens[at]!;
    if (depth === 0 && (token === "|" || token === ")")) break;
    depth += token.startsWith("(") ? 1 : token === ")" ? -1 : 0;
  }
  return at;
}
