import { groupBy } from "../../collections.js";
import { parseIdentity } from "../../stream/identity.js";

/** Names and addresses that many people share, and that so link nobody. */
const GENERIC =
  /^(|root|admin|user|unknown|none|nobody|ubuntu|your name|\(no author\)|(root|none|unknown|you|no-?reply)@.*|.*@localhost.*|.*\(none\))$/;

/**
 * Finds people who appear under several names or addresses. `uses` counts each `Name <email>`. Returns, for each lesser
 * spelling, the mailmap line that turns it into the most used one.
 */
export function findAliases(uses: Map<string, number>): Map<string, string> {
  const keysOf = (person: string): string[] => {
    const { name, email } = parseIdentity(person)!;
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
      for (const key of keysOf(member)) for (const { person } of byKey.get(key)!) group.add(person);
      if (member !== main) lines.set(member, `${main.trim()} ${member.trim()}`);
    }
  }
  return lines;
}
