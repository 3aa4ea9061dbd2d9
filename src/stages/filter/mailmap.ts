import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { groupBy } from "../../lib/collections.js";
import { fileOf } from "../../lib/git/history/revisions.js";
import { loadObject } from "../../lib/git/objects/read-objects.js";
import { toBytes, toText } from "../../lib/text/bytes.js";
import type { FilterContext } from "./filter-context.js";

/** git-filter-repo's `New Name <new address> Old Name`. Git reads it as if the old name were not there. */
const OLD_NAME_ONLY = /^(?!#)([^<>]*<[^<>]*>)([^<>#]+)(?:#.*)?$/s;

/** What the source's mailmap makes of each person. Git does the matching, so all its forms and quirks hold. */
export async function mapIdentities(
  persons: ReadonlySet<string>,
  context: FilterContext,
): Promise<Map<string, string>> {
  const { git } = context.source;
  const mailmap = await readMailmap(context);
  const input = [...persons];
  if (mailmap === undefined) return new Map(input.map((person) => [person, person]));
  const file = join(git.dir, "mailmap");
  await writeFile(file, toBytes([...spellOutOldNames(mailmap, input), mailmap].join("\n")));
  const mapped = await git.list(["check-mailmap", "--stdin"], { input, config: [`mailmap.file=${file}`] });
  // Git also trims names and leaves out an empty one, which must not count as a change.
  const tidied = await git.list(["check-mailmap", "--stdin"], { input });
  return new Map(
    input.map((person, at) => [person, mapped[at] === tidied[at] ? person : mapped[at]!.replace(/^</, " <")]),
  );
}

async function readMailmap({ source: { git, config, tip }, warn }: FilterContext): Promise<string | undefined> {
  if (config.mailmap !== true) return config.mailmap;
  const blob = await fileOf(git, tip, ".mailmap");
  if (!blob) warn("unused-rule", '"mailmap" is true, but the default branch has no .mailmap.');
  return blob && toText(await loadObject(git, blob));
}

/** For each line with only an old name, a line in git's form for each address that the name has had. */
function spellOutOldNames(mailmap: string, persons: readonly string[]): string[] {
  const normalize = (name: string): string => name.trim().toLowerCase();
  const byName = groupBy(persons, (person) => normalize(person.slice(0, person.indexOf("<"))));
  return mailmap.split("\n").flatMap((line) => {
    const [, proper, oldName = ""] = OLD_NAME_ONLY.exec(line) ?? [];
    const matching = normalize(oldName) ? byName.get(normalize(oldName)) : undefined;
    return matching?.map((person) => `${proper} ${person}`) ?? [];
  });
}
