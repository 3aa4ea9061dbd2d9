import { rm } from "node:fs/promises";
import { join } from "node:path";
import { MergeReposError } from "../../errors.js";
import type { OnStep } from "../../progress.js";
import { parseStream } from "../../stream/parse-stream.js";
import type { Commits, SourceCommit } from "../format/commit.js";
import { REPLACE, writeRefs } from "../refs/refs.js";
import type { Git } from "../run/git.js";
import { NOBODY, placeTree, writeCommits } from "./write-commits.js";

/** A file's new state in a commit. A deletion has no `file`. */
export interface PathChange {
  readonly path: string;
  readonly file: { mode: string; id: string } | undefined;
}

/** For each commit, its changes against its first parent, deletions first. */
export type ChangesByCommit = ReadonlyMap<string, readonly PathChange[]>;

/**
 * Reads the file lists of a whole history from `git fast-export`. `altered` are the commits that git must not read as
 * they are stored: it would die on them, or see other parents or trees than `commits` has.
 */
export async function exportChanges(
  git: Git,
  commits: Commits,
  altered: readonly SourceCommit[],
  onStep?: OnStep,
): Promise<ChangesByCommit> {
  // Each altered commit is replaced by a stand-in with the right tree and parents. Its message keeps stand-ins apart.
  const drafts = altered.map(({ id, tree, parents }) => ({
    parents,
    committer: NOBODY,
    message: id,
    changes: [placeTree("", tree, git.format)],
    startsEmpty: true,
  }));
  const standIns = await writeCommits(git, drafts);
  await writeRefs(git, new Map(Array.from(standIns, ([{ message: id }, standIn]) => [REPLACE + id, standIn])));
  await rm(join(git.dir, "info", "grafts"), { force: true });

  // Tips are given as ids: with ref names, fast-export takes time that grows with refs times commits.
  const tips = new Set(commits.keys());
  for (const { parents } of commits.values()) for (const parent of parents) tips.delete(parent);
  const args = ["fast-export", "--no-data", "--show-original-ids", "--reencode=no", "--use-done-feature", "--stdin"];
  const changes = new Map<string, PathChange[]>();
  for await (const record of parseStream(git.stream(args, { input: [...tips], replace: true }))) {
    if (record.type !== "commit" || !record.originalId) continue;
    const deleted: PathChange[] = [];
    const written: PathChange[] = [];
    for (const change of record.changes) {
      if (change.type === "delete") deleted.push({ path: change.path, file: undefined });
      else if (change.type === "modify")
        written.push({ path: change.path, file: { mode: change.mode, id: change.content as string } });
      else throw new MergeReposError("git", `git fast-export wrote an unexpected "${change.type}"`);
    }
    // When a file becomes a folder, fast-export can write the deletion last, where it would remove the new folder.
    changes.set(record.originalId, deleted.concat(written));
    if (changes.size % 512 === 0) onStep?.("file lists", changes.size, commits.size);
  }
  return changes;
}
