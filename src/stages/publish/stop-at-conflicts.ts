import { MergeReposError } from "../../errors.js";
import type { Run } from "../../model/run.js";
import type { Conflict } from "../../model/written.js";
import { endTransaction } from "../../output/work-tree.js";
import { conflictBranch } from "../../state/claimed-refs.js";
import { STATE_REF } from "../../state/state.js";
import { formatList } from "../../text/display.js";
import { shortRef } from "../../text/ref-name.js";
import { transfer } from "./transfer.js";

/** Leaves each conflicting source's new commits on a branch, sets the state to `stateId` if that is given, and throws. */
export async function stopAtConflicts(
  run: Run,
  conflicts: readonly Conflict[],
  stateId: string | undefined,
  dryRun: boolean,
): Promise<never> {
  const { output } = run;
  if (output && !dryRun) {
    const refs = new Map(stateId ? [[STATE_REF, stateId]] : []);
    // A branch that stays as it is may still be only on origin, and people need it here.
    for (const { repo, tip, canMoveBranch } of conflicts)
      refs.set(conflictBranch(repo), canMoveBranch ? tip : (output.refs.get(conflictBranch(repo)) ?? tip));
    await transfer(run, output, refs, []);
    await endTransaction(output);
  }
  const lines = [
    ...conflicts.flatMap(describe),
    dryRun ? "A real update would stop here." : howToFinish(run, conflicts),
  ];
  const details = conflicts.map(({ repo, files }) => ({ repo, branch: branchOf(repo), files }));
  throw new MergeReposError("conflict", lines.join("\n"), { conflicts: details });
}

function describe({ repo, files, canMoveBranch, openTip }: Conflict): string[] {
  const lines = [`${repo}: its new commits conflict with the monorepo's in ${formatList(files, 20)}.`];
  if (!canMoveBranch)
    lines.push(
      `People have committed to ${branchOf(repo)}, so it stays as it is. If it was squashed or rebased, delete it.`,
    );
  if (openTip) {
    lines.push(
      `This conflict was raised before, and no commit since then shows that it was resolved. If a squash or a rebase did resolve it, say so with:\n  git commit --allow-empty -m "Resolve the conflict" -m "commit ${openTip}"`,
    );
  }
  return lines;
}

function howToFinish({ config, output }: Run, conflicts: readonly Conflict[]): string {
  const commands = conflicts.flatMap(stepsFor).map((step) => `\n  ${step}`);
  const where = output?.workTree
    ? `in ${config.output}`
    : `in a work tree of ${config.output} ("git worktree add" makes one; remove it afterwards)`;
  return `No other branch or tag was moved. To finish, on ${config.defaultBranch} ${where}:${commands.join("")}\nThen run the update again.`;
}

function stepsFor({ repo, resolved, mergeFlags, deleted }: Conflict): string[] {
  const merge = `git merge ${[...(deleted.length > 0 ? ["--no-commit"] : []), ...mergeFlags, branchOf(repo)].join(" ")}`;
  return [
    ...(resolved
      ? [`git merge -s ours --no-edit ${resolved.image}    (so that git knows of the earlier resolution)`]
      : []),
    `${merge}    (then resolve, git add, git commit)`,
    ...(deleted.length > 0
      ? [
          `Before you commit, delete these if git has kept them, as one side deleted them: ${formatList(deleted, Infinity)}.`,
        ]
      : []),
  ];
}

function branchOf(repo: string): string {
  return shortRef(conflictBranch(repo));
}
