import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { describeObjects } from "../../git/read-objects.js";
import type { FilterContext } from "./filter-context.js";

/** What the source's mailmap makes of each person. Git does the matching, so all its forms and quirks hold. */
export async function mapPeople(people: ReadonlySet<string>, context: FilterContext): Promise<Map<string, string>> {
  const { git } = context.source;
  const setting = await mailmapSetting(context);
  const input = [...people];
  if (!setting) return new Map(input.map((person) => [person, person]));
  const mapped = await git.list(["check-mailmap", "--stdin"], { input, config: [setting] });
  // Git also trims names and leaves out an empty one, which must not count as a change.
  const tidied = await git.list(["check-mailmap", "--stdin"], { input });
  return new Map(
    input.map((person, at) => [person, mapped[at] === tidied[at] ? person : mapped[at]!.replace(/^</, " <")]),
  );
}

/** The git setting that names the mailmap; undefined if there is none. */
async function mailmapSetting({ source: { git, config, tip }, warn }: FilterContext): Promise<string | undefined> {
  if (typeof config.mailmap === "string") {
    const file = join(git.dir, "mailmap");
    await writeFile(file, config.mailmap);
    return `mailmap.file=${file}`;
  }
  if (!config.mailmap) return undefined;
  const [blob] = await describeObjects(git, [`${tip}:.mailmap`]);
  if (!blob) warn("unused-rule", '"mailmap" is true, but the default branch has no .mailmap.');
  return blob && `mailmap.blob=${blob.id}`;
}
