import { groupBy } from "../../collections.js";
import { splitIdentity } from "../../git/people.js";
import { mustGet } from "../../maps.js";
import type { RepoAnalysis } from "../../report/analysis.js";
import type { SourceAnalysis } from "./analyze-source.js";

/** Names and addresses that many people share, and that so link nobody. */
const GENERIC =
  /^(|root|admin|user|unknown|none|nobody|ubuntu|your name|\(no author\)|(root|none|unknown|you|no-?reply)@.*|.*@localhost.*|.*\(none\))$/;

/** Adds mailmap lines to each source's analysis. People are matched across all sources, so that each ends up with one name. */
export function suggestMailmaps(analyses: readonly SourceAnalysis[]): RepoAnalysis[] {
  const uses = new Map<string, number>();
  for (const { people } of analyses)
    for (const [person, times] of people) uses.set(person, (uses.get(person) ?? 0) + times);
  const aliases = findAliases(uses);
  return analyses.map(({ people, ...repo }) => ({
    ...repo,
    mailmap: [...people.keys()].flatMap((person) => aliases.get(person) ?? []).sort(),
  }));
}

/**
 * Finds people who appear under several names or addresses. `uses` counts each `Name <email>`. Returns, for each lesser
 * spelling, the mailmap line that turns it into the most used one.
 */
function findAliases(uses: Map<string, number>): Map<string, string> {
  const keysOf = (person: string): string[] => {
    const { name, email } = splitIdentity(person);
    // A single word is too often a first name.
    const keys = [email.toLowerCase(), ...(name.trim().includes(" ") ? [name.toLowerCase()] : [])];
    return keys.filter((key) => !GENERIC.test(key));
  };
  const byKey = groupBy(
    [...uses.keys()].flatMap((person) => keysOf(person).map((key) => ({ key, person }))),
    ({ key }) => key,
  );

  const lines = new Map<string, string>();
  const seen = new Set<string>();
  for (const [main] of [...uses].sort(([, a], [, b]) => b - a)) {
    if (seen.has(main)) continue;
    const group = new Set([main]);
    for (const member of group) {
      seen.add(member);
      for (const key of keysOf(member)) for (const { person } of mustGet(byKey, key)) group.add(person);
      if (member !== main) lines.set(member, `${main.trim()} ${member.trim()}`);
    }
  }
  return lines;
}
