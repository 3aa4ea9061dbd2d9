import type { Git } from "../../git/git.js";
import { isAncestor } from "../../git/refs.js";
import { placeTree, writeGeneratedCommit } from "../../git/write-commits.js";
import { toText } from "../../text/bytes.js";
import { joinMessage } from "../../model/plan.js";
import type { IdOf } from "./import-commits.js";
import type { RunPlan } from "../plan/plan-history.js";

export interface Conflict {
  repo: string;
  /** The last of its new commits. */
  tip: string;
  files: string[];
}

export interface Merged {
  head: string;
  /** The merge commits. */
  made: string[];
  conflicts: Conflict[];
}

/** Brings in the new commits of each source whose folder people have changed, by a three-way merge. */
export async function mergeDiverged(
  git: Git,
  { plan, sources }: RunPlan,
  idOf: IdOf,
  committer: string,
): Promise<Merged> {
  const merged: Merged = { head: idOf(plan.head!), made: [], conflicts: [] };
  for (const source of sources) {
    const { placed } = plan.outcomes.get(source)!;
    // After a conflict, a person has merged these very commits.
    if (!source.earlier?.diverged || !placed || (await isAncestor(git, idOf(placed), merged.head))) continue;
    const parents = [merged.head, idOf(placed)];
    const { code, stdout } = await git.run(
      ["merge-tree", "--write-tree", "-z", "--name-only", "--no-messages", ...parents],
      { allow: [1] },
    );
    const [tree, ...files] = toText(stdout).split("\0").filter(Boolean);
    if (code !== 0) {
      merged.conflicts.push({ repo: source.name, tip: idOf(placed), files });
      continue;
    }
    merged.head = await writeGeneratedCommit(git, {
      changes: [placeTree("", tree, git.format)],
      parents,
      message: joinMessage([source]),
      committer,
    });
    merged.made.push(merged.head);
  }
  return merged;
}
