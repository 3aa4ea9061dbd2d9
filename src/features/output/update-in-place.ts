import type { OpenedOutput } from "../../core/model/output.js";
import type { Run } from "../../core/model/run.js";
import type { RefUpdates } from "../../core/model/written.js";
import type { Report } from "../../core/report/report.js";
import { conflictBranch } from "../../core/state/claimed-refs.js";
import { isExpendable } from "../../core/state/judge-ref.js";
import { recordedStateId, refreshSavedTodo, writeRecords } from "../../core/state/map-files.js";
import { STATE_REF } from "../../core/state/state.js";
import { checkedOutRef, HEADS } from "../../lib/git/refs/refs.js";
import type { RefUpdate } from "../../lib/git/refs/swap-refs.js";
import { transfer } from "./transfer.js";
import { endTransaction } from "./work-tree.js";

/** Puts a verified update into the output: first the objects, which harm nothing, and then all refs at once. */
export async function updateInPlace(
  run: Run,
  output: OpenedOutput,
  { refs, stored }: RefUpdates,
  report: Report,
): Promise<void> {
  if (refs.size > 0 || output.ownRefs.get(STATE_REF) !== stored.id) {
    // The local default branch may be behind origin's, which the update went on from.
    const withDefault = new Map([
      ...refs,
      [HEADS + run.config.defaultBranch, refs.size > 0 ? report.head : (output.head ?? report.head)],
      [STATE_REF, stored.id],
    ]);
    await transfer(run, output, withDefault, await deleteFinishedConflictBranches(run, output, report));
  }
  run.session.requireLock();
  // A fresh clone has no map files. A clone that others have updated past, or a run that was killed, leaves old ones.
  if ((await recordedStateId(output.commonDir)) !== stored.id) await writeRecords(output.commonDir, stored, report);
  else await refreshSavedTodo(output.commonDir, report);
  await endTransaction(output);
}

async function deleteFinishedConflictBranches(
  { staging }: Run,
  output: OpenedOutput,
  { repos, head }: Report,
): Promise<RefUpdate[]> {
  const deletions: RefUpdate[] = [];
  for (const ref of repos.map(({ name }) => conflictBranch(name))) {
    const from = output.ownRefs.get(ref);
    if (!from || (output.workTree && ref === (await checkedOutRef(output.git)))) continue;
    if (await isExpendable(staging.git, { id: from, claimed: [output.stored?.claims.get(ref)], keptBy: [head] }))
      deletions.push({ ref, from, to: undefined });
  }
  return deletions;
}
