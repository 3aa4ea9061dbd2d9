import { existsSync } from "node:fs";
import { join } from "node:path";
import { MergeReposError } from "../../errors.js";
import { Git } from "../../git/git.js";
import { exportObjects } from "../../git/packs.js";
import { Processes } from "../../git/processes.js";
import { checkedOutRef, containsCommit, type Refs } from "../../git/refs.js";
import type { RefUpdate } from "../../git/swap-refs.js";
import { installLfs, lfsStore, moveLfsObjects } from "../../lfs/store.js";
import type { OpenedOutput } from "../../model/output.js";
import type { Run } from "../../model/run.js";
import type { Conflict, RefUpdates } from "../../model/written.js";
import { conflictBranch } from "../../output/conflict-branch.js";
import { endTransaction, moveRefsAndWorkTree } from "../../output/work-tree.js";
import type { Report } from "../../report/report.js";
import { recordPath, writeRecords } from "../../state/map-files.js";
import { formatList } from "../../text/display.js";
import { shortRef } from "../../text/ref-name.js";

/** Puts a verified update into the output: first the objects, which harm nothing, and then all refs at once. */
export async function updateInPlace(
  run: Run,
  output: OpenedOutput,
  { refs, stored }: RefUpdates,
  report: Report,
): Promise<void> {
  if (refs.size > 0) await transfer(run, output, refs, await deleteMergedConflictBranches(run, output, report));
  run.session.requireLock();
  // A fresh clone has no map files, and a run that was killed may have left old ones.
  if (refs.size > 0 || !existsSync(recordPath(output.commonDir, "report.json")))
    await writeRecords(output.commonDir, stored, report);
  await endTransaction(output);
}

/** Leaves each conflicting source's new commits on a branch, moves no other ref, and throws. */
export async function stopAtConflicts(run: Run, conflicts: readonly Conflict[], dryRun: boolean): Promise<never> {
  const { config, staging, output } = run;
  const branches = new Map<string, string>();
  const lines: string[] = [];
  for (const { repo, tip, files } of conflicts) {
    const ref = conflictBranch(repo);
    const current = output?.refs.get(ref);
    lines.push(`${repo}: its new commits conflict with the monorepo's in ${formatList(files, 20)}.`);
    if (!current || (await containsCommit(staging.git, tip, current))) branches.set(ref, tip);
    else lines.push(`People have committed to ${shortRef(ref)}, so it stays as it is.`);
  }
  if (output && !dryRun && branches.size > 0) {
    await transfer(run, output, branches, []);
    await endTransaction(output);
  }
  const details = conflicts.map(({ repo, files }) => ({ repo, branch: shortRef(conflictBranch(repo)), files }));
  const commands = details.map(({ branch }) => `\n  git merge ${branch}    (then resolve, git add, git commit)`);
  const next = dryRun
    ? "A real update would stop here."
    : `No other ref was moved. To finish, on ${config.defaultBranch} in ${config.output}:${commands.join("")}\nThen run the update again.`;
  throw new MergeReposError("conflict", [...lines, next].join("\n"), { conflicts: details });
}

async function deleteMergedConflictBranches(
  { staging }: Run,
  output: OpenedOutput,
  { repos, head }: Report,
): Promise<RefUpdate[]> {
  const deletions: RefUpdate[] = [];
  for (const ref of repos.map(({ name }) => conflictBranch(name))) {
    const from = output.ownRefs.get(ref);
    if (from && ref !== (await checkedOutRef(output.git)) && (await containsCommit(staging.git, head, from)))
      deletions.push({ ref, from, to: undefined });
  }
  return deletions;
}

/** Copies what `refs` reach from the staging repository into the output, and then moves them there. */
async function transfer(
  { staging, session }: Run,
  output: OpenedOutput,
  refs: Refs,
  deletions: readonly RefUpdate[],
): Promise<void> {
  const revisions = [...new Set(refs.values()), ...[...new Set(output.ownRefs.values())].map((id) => `^${id}`)];
  await exportObjects(staging.git, output.commonDir, revisions, ["--revs"]);
  if ((await moveLfsObjects(join(staging.git.dir, "lfs"), await lfsStore(output))) > 0) await installLfs(output);

  // From here on, stopping would do more harm than finishing, so git runs where no signal reaches it.
  session.processes.signal.throwIfAborted();
  session.requireLock();
  const git = new Git(output.git.dir, new Processes(undefined, session.processes.onCommand), output.git.format);
  const updates = [...refs].map(([ref, to]): RefUpdate => ({ ref, from: output.ownRefs.get(ref), to }));
  await moveRefsAndWorkTree({ ...output, git }, [...updates, ...deletions]);
}
