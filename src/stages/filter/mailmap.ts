import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { describeObjects } from "../../git/read-objects.js";
import type { OpenedSource } from "../open/open-source.js";

/** `Name <email>`, of a `Name <email> seconds zone`. */
export function personOf(identity: string): string {
  return identity.slice(0, identity.lastIndexOf(">") + 1);
}

/** What the source's mailmap makes of each person. Git does the matching, so all its forms and quirks hold. */
export async function mapPeople(source: OpenedSource, people: Set<string>): Promise<Map<string, string>> {
  const setting = await mailmapSetting(source);
  const input = [...people];
  const mapped = setting ? await source.git.list(["check-mailmap", "--stdin"], { input, config: [setting] }) : input;
  // Git also trims names and leaves out an empty one, which must not count as a change.
  const tidied = setting ? await source.git.list(["check-mailmap", "--stdin"], { input }) : input;
  return new Map(
    input.map((person, at) => [person, mapped[at] === tidied[at] ? person : mapped[at]!.replace(/^</, " <")]),
  );
}

async function mailmapSetting({ git, config, refs, branch, findings }: OpenedSource): Promise<string | undefined> {
  if (typeof config.mailmap === "string") {
    const file = join(git.dir, "mailmap");
    await writeFile(file, config.mailmap);
    return `mailmap.file=${file}`;
  }
  if (!config.mailmap) return undefined;
  const [blob] = await describeObjects(git, [`${refs.get(branch)}:.mailmap`]);
  if (!blob) findings.warn("unused-rule", '"mailmap" is true, but the default branch has no .mailmap.');
  return blob && `mailmap.blob=${blob.id}`;
}
