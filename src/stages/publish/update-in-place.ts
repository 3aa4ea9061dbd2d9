import { existsSync } from "node:fs";
import { join } from "node:path";
import { installLfs, lfsStore, moveLfsObjects } from "../../lfs/store.js";
import { MergeReposError } from "../../errors.js";
import { Git } from "../../git/git.js";
import { exportObjects } from "../../git/packs.js";
import { Processes } from "../../git/processes.js";
import { containsCommit, checkedOutRef, type Refs } from "../../git/refs.js";
import type { RefUpdate } from "../../git/swap-refs.js";
import type { Report } from "../../report/report.js";
import { recordPath } from "../../state/map-files.js";
import { formatList } from "../../text/display.js";
import { shortRef } from "../../text/ref-name.js";
import type { Building, Built } from "../../commands/build.js";
import type { OpenedOutput } from "../open/open-output.js";
import { writeRecords } from "./move-into-place.js";
import { pendingRef } from "../compare/divergence.js";
import type { Conflict } from "../write/merge-diverged.js";
import { endTransaction, moveRefsAndWorkTree } from "../../output/work-tree.js";

/** Puts a verified update into the output: first the objects, which harm nothing, and then all refs at once. */
export async function applyUpdate(
  { refs, stored }: Built,
  report: Report,
  { git, session, ...building }: Building,
): Promise<void> {
  const output = building.output!;
  const merged: RefUpdate[] = [];
  for (const ref of refs.size > 0 ? report.repos.map(({ name }) => pendingRef(name)) : []) {
    const from = output.ownRefs.get(ref);
    if (from && ref !== (await checkedOutRef(output.git)) && (await containsCommit(git, report.head, from)))
      merged.push({ ref, from, to: undefined });
  }
  if (refs.size > 0) await transfer(git, output, refs, merged, session.processes);
  // A fresh clone has no maps, and a run that was killed may have left old ones.
  if (refs.size > 0 || !existsSync(recordPath(output.commonDir, "report.json")))
    await writeRecords(output.commonDir, stored, report);
  await endTransaction(output);
}

/** Leaves each conflicting source's new commits on a branch, moves no other ref, and throws. */
export async function stopAtConflicts(
  conflicts: Conflict[],
  { config, git, session, ...building }: Building,
  dryRun: boolean,
): Promise<never> {
  const output = building.output!;
  const branches: Refs = new Map();
  const lines: string[] = [];
  for (const { repo, tip, files } of conflicts) {
    const ref = pendingRef(repo);
    const current = output.refs.get(ref);
    lines.push(`${repo}: its new commits conflict with the monorepo's in ${formatList(files, 20)}.`);
    if (!current || (await containsCommit(git, tip, current))) branches.set(ref, tip);
    else lines.push(`People have committed to ${shortRef(ref)}, so it stays as it is.`);
  }
  if (!dryRun && branches.size > 0) {
    await transfer(git, output, branches, [], session.processes);
    await endTransaction(output);
  }
  const merges = conflicts.map(
    ({ repo }) => `\n  git merge ${shortRef(pendingRef(repo))}    (then resolve, git add, git commit)`,
  );
  const next = dryRun
    ? "A real update would stop here."
    : `No other ref was moved. To finish, on ${config.defaultBranch} in ${config.output}:${merges.join("")}\nThen run the update again.`;
  const details = conflicts.map(({ repo, files }) => ({ repo, branch: shortRef(pendingRef(repo)), files }));
  throw new MergeReposError("conflict", [...lines, next].join("\n"), { conflicts: details });
}

async function transfer(
  staging: Git,
  output: OpenedOutput,
  refs: Refs,
  more: RefUpdate[],
  processes: Processes,
): Promise<void> {
  const revisions = [...new Set(refs.values()), ...[...new Set(output.ownRefs.values())].map((id) => `^${id}`)];
  await exportObjects(staging, output.commonDir, revisions, ["--revs"]);
  if ((await moveLfsObjects(join(staging.dir, "lfs"), await lfsStore(output))) > 0) await installLfs(output);

  // From here on, stopping would do more harm than finishing.
  processes.signal.throwIfAborted();
  const repository = {
    ...output,
    git: new Git(output.git.dir, new Processes(undefined, processes.onCommand), output.git.format),
  };
  const updates = [...refs].map(([ref, to]): RefUpdate => ({ ref, from: output.ownRefs.get(ref), to }));
  await moveRefsAndWorkTree(repository, [...updates, ...more]);
}
