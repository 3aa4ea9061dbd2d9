import { toByteString } from "../text/bytes.js";
import type { Search } from "./find-matches.js";
import { translatePython } from "./python-regex.js";
import { searchFor } from "./skip-runs.js";

/** What stands between two stars of a glob, as regex source, and how many bytes it matches. */
interface Segment {
  source: string;
  length: number;
}

const IN_LINE = "[^\\n]";

/** Searches a text for a glob, whose `*` and `?` stay within a line. */
export function searchForGlob(glob: string): Search {
  const segments = splitAtStars(glob, IN_LINE);
  const { source: prefix, length: prefixLength } = segments[0]!;
  const source = joinWithStars(segments, IN_LINE);
  return segments.length > 1 ? searchFor(source, { prefix, prefixLength, member: IN_LINE }) : searchFor(source);
}

/** Matches a whole path, or one of its folders, against a glob. As in Python's `fnmatch`, `*` matches slashes too. */
export function searchForPathGlob(glob: string): Search {
  const below = glob.endsWith("/") ? "" : "(?:\\x2f|$)";
  return searchFor(`^${joinWithStars(splitAtStars(glob, "[^]"), "[^]")}${below}`);
}

function splitAtStars(glob: string, anyByte: string): Segment[] {
  const segments: Segment[] = [{ source: "", length: 0 }];
  for (const token of glob.match(/\*+|\[!?\]?[^\]]*\]|[^]/gu) ?? []) {
    const last = segments.at(-1)!;
    if (token.startsWith("*")) segments.push({ source: "", length: 0 });
    else if (token === "?" || /^\[(?!!?\]$).+\]$/s.test(token)) {
      const members = token
        .slice(1, -1)
        .replace(/[\\^[]/g, "\\$&")
        .replace(/^!/, "^");
      last.source += token === "?" ? anyByte : translatePython(`[${members}]`);
      last.length++;
    } else {
      last.source += translatePython(token.replace(/[^\w\x80-\u{10ffff}]/gu, "\\$&"));
      last.length += toByteString(token).length;
    }
  }
  return segments;
}

/**
 * The last star takes all that it can. Each other one stops at the first place where its segment fits, and is never tried
 * again, as a later place would only leave less for the rest. JavaScript has no atomic groups; a look-ahead does that.
 */
function joinWithStars([first, ...rest]: readonly Segment[], anyByte: string): string {
  const starred = rest.map(({ source }, index) =>
    index === rest.length - 1 ? `${anyByte}*${source}` : `(?=(?<s${index}>${anyByte}*?${source}))\\k<s${index}>`,
  );
  return first!.source + starred.join("");
}
