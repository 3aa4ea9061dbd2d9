import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { readRefStorage } from "../git/refs/ref-storage.js";
import { HEADS } from "../git/refs/refs.js";
import { Git } from "../git/run/git.js";
import type { Repository } from "../git/run/repositories.js";
import { toText } from "../text/bytes.js";

/** A git command that has stopped halfway in some work tree, and will move its branches when it goes on or is aborted. */
export interface Operation {
  readonly name: "rebase" | "bisect" | "merge" | "cherry-pick" | "revert" | "am";
  readonly gitDir: string;
  /** Undefined stands for the branch that is checked out there. */
  readonly branches: readonly string[] | undefined;
}

/** The operations in progress in all work trees of a repository. Git has no command that lists them. */
export async function findOperations({ git, commonDir }: Repository): Promise<Operation[]> {
  const linked = join(commonDir, "worktrees");
  const gitDirs = [commonDir, ...(existsSync(linked) ? readdirSync(linked).map((name) => join(linked, name)) : [])];
  const hasRefFiles = (await readRefStorage(git, commonDir)).format === "files";
  const found: Operation[] = [];
  for (const gitDir of gitDirs.filter((dir) => existsSync(join(dir, "HEAD")))) {
    const linesOf = (file: string): string[] =>
      existsSync(join(gitDir, file)) ? toText(readFileSync(join(gitDir, file))).split("\n") : [];
    const rebased = ["rebase-merge/head-name", "rebase-merge/update-refs", "rebase-apply/head-name"].flatMap(linesOf);
    const [bisected] = linesOf("BISECT_START");
    if (rebased.length > 0) found.push({ name: "rebase", gitDir, branches: rebased });
    if (bisected) found.push({ name: "bisect", gitDir, branches: [HEADS + bisected] });
    const name = rebased.length === 0 && (await findOperationOnHead(new Git(gitDir, git.processes), hasRefFiles));
    if (name) found.push({ name, gitDir, branches: undefined });
  }
  return found;
}

async function findOperationOnHead(git: Git, hasRefFiles: boolean): Promise<Operation["name"] | undefined> {
  for (const [marker, name] of ON_HEAD) {
    const isSet =
      !hasRefFiles && STORED_AS_REFS.includes(marker)
        ? await git.test(["show-ref", "--verify", "--quiet", marker])
        : existsSync(join(git.dir, marker));
    if (isSet) return name;
  }
  return undefined;
}

/** With reftable, these two are not files. */
const STORED_AS_REFS = ["REVERT_HEAD", "CHERRY_PICK_HEAD"];

const ON_HEAD = [
  ["MERGE_HEAD", "merge"],
  ["REVERT_HEAD", "revert"],
  ["CHERRY_PICK_HEAD", "cherry-pick"],
  ["sequencer", "cherry-pick"],
  ["rebase-apply/applying", "am"],
] as const;

/** How to get out of an operation, as a sentence. */
export function howToEnd({ name }: Operation): string {
  return name === "bisect" ? 'End it with "git bisect reset".' : `Finish it, or end it with "git ${name} --abort".`;
}
