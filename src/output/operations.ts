import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { HEADS } from "../git/refs.js";
import type { Repository } from "../git/repositories.js";
import { toText } from "../text/bytes.js";

/** A git command that has stopped halfway in some work tree, and will move its branches when it goes on or is aborted. */
export interface Operation {
  readonly name: "rebase" | "bisect" | "merge" | "cherry-pick" | "revert" | "am";
  readonly gitDir: string;
  /** Undefined stands for the branch that is checked out there. */
  readonly branches: readonly string[] | undefined;
}

/** The operations in progress in all work trees of a repository. Git has no command that lists them. */
export function findOperations({ commonDir }: Repository): Operation[] {
  const linked = join(commonDir, "worktrees");
  const gitDirs = [commonDir, ...(existsSync(linked) ? readdirSync(linked).map((name) => join(linked, name)) : [])];
  return gitDirs.flatMap((gitDir) => {
    const linesOf = (file: string): string[] =>
      existsSync(join(gitDir, file)) ? toText(readFileSync(join(gitDir, file))).split("\n") : [];
    const found: Operation[] = [];
    const rebased = ["rebase-merge/head-name", "rebase-merge/update-refs", "rebase-apply/head-name"].flatMap(linesOf);
    const [bisected] = linesOf("BISECT_START");
    if (rebased.length > 0) found.push({ name: "rebase", gitDir, branches: rebased });
    if (bisected) found.push({ name: "bisect", gitDir, branches: [HEADS + bisected] });
    const [marker] = ON_HEAD.filter(([file]) => existsSync(join(gitDir, file)));
    if (marker && rebased.length === 0) found.push({ name: marker[1], gitDir, branches: undefined });
    return found;
  });
}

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
