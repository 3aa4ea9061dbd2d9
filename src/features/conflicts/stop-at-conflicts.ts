import type { MergeMode, Run } from "../../core/model/run.js";
import { conflictBranch } from "../../core/state/claimed-refs.js";
import { MARKERS } from "../../core/state/markers.js";
import { STATE_REF } from "../../core/state/state.js";
import type { WithWarnings } from "../../core/warning.js";
import { MergeReposError } from "../../lib/errors.js";
import { HEADS } from "../../lib/git/refs/refs.js";
import { formatList } from "../../lib/text/display.js";
import { shortRef } from "../../lib/text/ref-name.js";
import { declareLanded } from "../landing/marker-files.js";
import { transfer } from "../output/transfer.js";
import { endTransaction } from "../output/work-tree.js";
import type { Conflict } from "./conflict.js";
import { recordConflicts } from "./record-conflicts.js";

/** A run that ended at conflicts. Its command throws `error`, once it has done what else is due. */
export interface StoppedRun extends WithWarnings {
  readonly error: MergeReposError;
}

/** Leaves each conflicting source's new commits on a branch, and records the conflicts in the state. The next run needs `flags` too. */
export async function stopAtConflicts(
  run: Run,
  conflicts: readonly Conflict[],
  { dryRun, resolveOn }: MergeMode,
  flags: readonly string[],
): Promise<StoppedRun> {
  const { output } = run;
  if (output && !dryRun) {
    const state = (await recordConflicts(run, conflicts)) ?? output.stored?.id;
    const refs = new Map(state ? [[STATE_REF, state]] : []);
    // A branch that stays as it is may still be only on origin, and people need it here.
    for (const { repo, tip, canMoveBranch } of conflicts)
      refs.set(conflictBranch(repo), canMoveBranch ? tip : (output.refs.get(conflictBranch(repo)) ?? tip));
    // People merge into the clone's own default branch, which may be behind origin's.
    if (output.head) refs.set(HEADS + run.config.defaultBranch, output.head);
    await transfer(run, output, refs, []);
    await endTransaction(output);
  }
  const lines = [
    ...conflicts.flatMap(describe),
    dryRun ? "A real update would stop here." : howToFinish(run, conflicts, resolveOn, flags),
  ];
  const details = conflicts.map(({ repo, files }) => ({ repo, branch: branchOf(repo), files }));
  const warnings = output?.warnings ?? [];
  return { error: new MergeReposError("conflict", lines.join("\n"), { conflicts: details, warnings }), warnings };
}

function describe({ repo, files, canMoveBranch, openTip, strays }: Conflict): string[] {
  const lines = [
    `${repo}: its new commits conflict with the monorepo's in ${formatList(files, 20) || "a folder whose files one side has moved to several places"}.`,
  ];
  if (!canMoveBranch)
    lines.push(
      `Someone has committed to ${branchOf(repo)}, so it stays as it is. If it was squashed or rebased, delete it.`,
    );
  if (strays.length > 0)
    lines.push(
      `A rebase of ${branchOf(repo)} has put its files at the root: ${formatList(strays, 20)}. Revert those commits first.`,
    );
  else if (openTip) {
    lines.push(
      `An earlier update stopped at this conflict too, and nothing since then says that it was resolved. If a squash or a rebase did resolve it, and left out the file in ${MARKERS}/, say so with:\n  ${declareLanded(openTip)}`,
    );
  }
  return lines;
}

function howToFinish(
  { config, output }: Run,
  conflicts: readonly Conflict[],
  resolveOn: MergeMode["resolveOn"],
  flags: readonly string[],
): string {
  const again = flags.length > 0 ? `again, with ${flags.join(" ")}` : "again";
  const commands = conflicts
    .flatMap((conflict) => stepsFor(conflict, resolveOn ? "origin/" : ""))
    .map((step) => `\n  ${step}`);
  if (resolveOn)
    return `Nothing was imported. To finish, in a clone of ${resolveOn.remote}, on an up-to-date ${resolveOn.branch}:\n  git fetch origin${commands.join("")}\nThen get that merge onto the remote's ${resolveOn.branch}, and run sync ${again}.`;
  const where = output?.workTree
    ? `in ${config.output}`
    : `in a work tree of ${config.output} ("git worktree add" makes one; remove it afterwards)`;
  return `No other branch or tag was moved. To finish, on ${config.defaultBranch} ${where}:${commands.join("")}\nThen run the update ${again}.`;
}

function stepsFor(conflict: Conflict, remotePrefix: string): string[] {
  const { repo, files, resolved, squashed, mergeFlags, deleted, atRisk } = conflict;
  if (!conflict.isOnBranch)
    return [
      `Land what is wanted from ${branchOf(repo)}, and delete that branch. The next run then puts this conflict on it.`,
    ];
  // Without its usual view of renames and merge bases, git may find no conflict, and must not commit by itself then.
  const seesLess = deleted.length > 0 || mergeFlags.includes("no-renames");
  const merged = resolved ?? squashed;
  const what = resolved ? "the earlier resolution" : "what was squashed";
  const steps = merged ? [`git merge -s ours --no-edit ${merged}    # so that git knows of ${what}`] : [];
  steps.push(
    `git merge ${[...(seesLess ? ["--no-commit"] : []), ...mergeFlags, remotePrefix + branchOf(repo)].join(" ")}    # then resolve, git add, git commit`,
  );
  if (conflict.isAligned) steps.push(`Do not rebase ${branchOf(repo)}: a merge commit on it has changes of its own.`);
  const risk = conflict.isAligned
    ? "Check these files afterwards, as git may get them wrong even so"
    : "Without the first of these merges, git would get these files wrong";
  if (merged && atRisk.length > 0) steps.push(`${risk}: ${formatList(atRisk, 20)}.`);
  if (seesLess) steps.push(`Before you commit, review ${formatList(files, 20)} even if git finds no conflict there.`);
  if (deleted.length > 0)
    steps.push(`Delete these if git has kept them, as one side deleted them: ${formatList(deleted, Infinity)}.`);
  return steps;
}

function branchOf(repo: string): string {
  return shortRef(conflictBranch(repo));
}
