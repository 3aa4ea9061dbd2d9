import { isAncestor } from "../../git/refs.js";
import { placeTree, writeGeneratedCommit } from "../../git/write-commits.js";
import { mergeMessage, type Plan } from "../../model/plan.js";
import type { Run } from "../../model/run.js";
import type { Conflict } from "../../model/written.js";
import { toText } from "../../text/bytes.js";
import type { IdOf } from "./commit-ids.js";

interface ThreeWayMerges {
  /** The tip of the default branch after them. */
  readonly head: string;
  readonly merges: readonly string[];
  readonly conflicts: readonly Conflict[];
}

/** Brings in the new commits of each source whose folder people have changed, by a three-way merge. */
export async function mergeDiverged(
  { staging: { git }, config }: Run,
  plan: Plan,
  idOf: IdOf,
): Promise<ThreeWayMerges> {
  let head = idOf(plan.head);
  const merges: string[] = [];
  const conflicts: Conflict[] = [];
  for (const [name, { diverged, syncedCommit }] of plan.sources) {
    if (!diverged || !syncedCommit) continue;
    const tip = idOf(syncedCommit);
    // After a conflict, a person may have merged these very commits.
    if (await isAncestor(git, tip, head)) continue;
    const parents = [head, tip];
    const args = ["merge-tree", "--write-tree", "-z", "--name-only", "--no-messages", ...parents];
    const { code, stdout } = await git.run(args, { allow: [1] });
    const [tree, ...files] = toText(stdout).split("\0").filter(Boolean);
    if (code !== 0) {
      conflicts.push({ repo: name, tip, files });
      continue;
    }
    const changes = [placeTree("", tree, git.format)];
    head = await writeGeneratedCommit(git, {
      parents,
      changes,
      message: mergeMessage([{ name }]),
      committer: config.committer,
    });
    merges.push(head);
  }
  return { head, merges, conflicts };
}
