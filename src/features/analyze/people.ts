import type { OpenedSource } from "../../core/model/source.js";
import type { Commits } from "../../lib/git/format/commit.js";
import { personOf } from "../../lib/git/format/identities.js";
import { fileOf } from "../../lib/git/history/revisions.js";

/** One `Name <email>` of a source's authors and committers. */
export interface Spelling {
  readonly person: string;
  readonly uses: number;
  /** What the source's own `.mailmap` makes of it, if that changes it. */
  readonly corrected: string | undefined;
}

export async function listSpellings({ git, tip }: OpenedSource, commits: Commits): Promise<Spelling[]> {
  const uses = new Map<string, number>();
  for (const { author, committer } of commits.values()) {
    for (const person of [personOf(author), personOf(committer)]) uses.set(person, (uses.get(person) ?? 0) + 1);
  }
  const mailmap = await fileOf(git, tip, ".mailmap");
  const mapped = mailmap
    ? await git.list(["check-mailmap", "--stdin"], { input: [...uses.keys()], config: [`mailmap.blob=${mailmap}`] })
    : [];
  return Array.from(uses, ([person, times], index) => ({
    person,
    uses: times,
    corrected: mapped[index] === person.trim() ? undefined : mapped[index]?.replace(/^</, " <"),
  }));
}
