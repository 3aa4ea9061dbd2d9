import { mustGet } from "../../maps.js";
import { secondsOf } from "../../stream/identity.js";
import type { Commit, FileChange } from "../../stream/records.js";
import { parseCommit } from "../format/headers.js";
import { splitIdentity } from "../format/identities.js";
import { emptyTree, type ObjectFormat } from "../format/object-id.js";
import { identityDate, UNKNOWN_DATE } from "../format/repair-identity.js";
import { loadObjects } from "../objects/read-objects.js";
import type { Git } from "../run/git.js";
import { FastImport, IMPORT_REF } from "./fast-import.js";

/** A commit for fast-import to write. Every commit that merge-repos makes, in any repository, starts as one of these. */
export interface CommitDraft {
  /** Object ids, or marks such as `:12`. */
  readonly parents: readonly string[];
  /** `Name <email> seconds zone`. The author is the committer unless it is given. */
  readonly author?: string;
  readonly committer: string;
  readonly encoding?: string;
  readonly message: string;
  readonly changes: FileChange[];
  /** Whether `changes` apply to an empty tree, and not to the first parent's. */
  readonly startsEmpty?: boolean;
}

/** A commit that has no counterpart in a source, such as a merge or the state. */
export interface GeneratedCommit extends Pick<CommitDraft, "parents" | "message" | "changes" | "startsEmpty"> {
  /** `Name <email>`, without a date. */
  readonly committer: string;
  /** The commits whose date it takes, if those are not its parents. */
  readonly datedBy?: readonly string[];
}

/** The identity on scratch commits, which exist only to carry a tree. */
export const NOBODY = ` <> ${UNKNOWN_DATE}`;

/** Writes commits in one fast-import run, and returns the id of each. */
export async function writeCommits<T extends CommitDraft>(git: Git, drafts: readonly T[]): Promise<Map<T, string>> {
  if (drafts.length === 0) return new Map();
  const importer = new FastImport(git);
  for (const [index, draft] of drafts.entries()) {
    importer.commit(commitRecord(draft, index + 1));
    await importer.drain();
  }
  await importer.finish();
  return new Map(drafts.map((draft, index) => [draft, importer.ids[index]!]));
}

export async function writeGeneratedCommit(git: Git, commit: GeneratedCommit): Promise<string> {
  const committers = await readCommitters(git, commit.datedBy ?? commit.parents);
  const draft = { ...commit, committer: generatedIdentity(commit.committer, [...committers.values()]) };
  return mustGet(await writeCommits(git, [draft]), draft);
}

export function commitRecord(draft: CommitDraft, mark: number, ref = IMPORT_REF): Commit & { mark: number } {
  const { parents, committer, author = committer, encoding, message, changes, startsEmpty } = draft;
  // Without `from`, fast-import takes the first `merge` as the first parent, and starts with no files.
  const [from, merges] = startsEmpty ? [undefined, [...parents]] : [parents[0], parents.slice(1)];
  const identities = { author: splitIdentity(author), committer: splitIdentity(committer) };
  return { type: "commit", ref, mark, ...identities, encoding, message, from, merges, changes };
}

/** The change that puts a whole tree at a path. No tree, or the empty one, removes what is there. */
export function placeTree(path: string, tree: string | undefined, format: ObjectFormat): FileChange {
  if (tree !== undefined && tree !== emptyTree(format)) return { type: "modify", mode: "040000", path, content: tree };
  return path === "" ? { type: "deleteall" } : { type: "delete", path };
}

export function placeFile(path: string, content: Buffer): FileChange {
  return { type: "modify", mode: "100644", path, content };
}

/** A generated commit has the date of its newest parent, so that its hash does not depend on the clock. */
export function generatedIdentity(committer: string, parentCommitters: readonly (string | undefined)[]): string {
  const lines = parentCommitters.length > 0 ? parentCommitters : [undefined];
  const identities = lines.map((line) => `${committer} ${identityDate(line) ?? UNKNOWN_DATE}`);
  return identities.reduce((newest, identity) => (secondsOf(identity) > secondsOf(newest) ? identity : newest));
}

/** The committer line of each commit, by its id. A broken commit may have none. */
export async function readCommitters(git: Git, ids: Iterable<string>): Promise<Map<string, string | undefined>> {
  return new Map([...(await loadObjects(git, ids))].map(([id, data]) => [id, parseCommit(data).committer]));
}
