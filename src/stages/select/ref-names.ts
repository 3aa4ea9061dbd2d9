import { groupBy } from "../../collections.js";
import { quote } from "../../text/display.js";
import { parentFolders } from "../../text/paths.js";
import { isValidRef } from "../../text/ref-name.js";

export interface NamedRef {
  name: string;
  /** Whose it is, for a person: `tag "v1" of api`. */
  origin: string;
  /** It is in the output already, and is not this run's to judge. */
  existing?: boolean;
}

/** What git would refuse about a set of final ref names. */
export function findRefProblems(refs: readonly NamedRef[]): string[] {
  const byName = groupBy(refs, (ref) => ref.name);
  const problems: string[] = [];
  for (const [name, [first, ...others]] of byName) {
    const ref = first!;
    if (!ref.existing && (!isValidRef(name) || name === "refs/heads/HEAD")) {
      problems.push(`${ref.origin} would be ${quote(name)}, which is not a valid ref name`);
    }
    for (const other of others) problems.push(`${ref.origin} and ${other.origin} would both be ${quote(name)}`);
    for (const above of parentFolders(name).flatMap((folder) => byName.get(folder) ?? [])) {
      if (ref.existing && above.existing) continue;
      problems.push(
        `${above.origin} would be ${quote(above.name)} and ${ref.origin} ${quote(name)}, but a ref cannot also be a folder of refs`,
      );
    }
  }
  return problems;
}

/** Names, or folders of names, that macOS and Windows take for the same. */
export function findCaseTwins(names: Iterable<string>): string[][] {
  const spellings = new Set([...names].flatMap((name) => [...parentFolders(name), name]));
  return [...groupBy(spellings, (name) => name.normalize().toLowerCase()).values()].filter((twins) => twins.length > 1);
}
