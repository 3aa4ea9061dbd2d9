import type { OpenedOutput, RefStatus } from "../../core/model/output.js";
import { type OpenedSource, selectsRef } from "../../core/model/source.js";
import { locationOf } from "../../core/state/claimed-refs.js";
import { neverArrived } from "../../core/state/delivery.js";
import { importedTipOf, type StoredRef } from "../../core/state/state.js";
import { unreachableCommits } from "../../lib/git/history/revisions.js";
import { HEADS, type Refs } from "../../lib/git/refs/refs.js";
import { findOutdated } from "./find-outdated.js";

/** Finds out what has happened in the output to the branches that earlier runs set. */
export async function compareRefs(
  output: OpenedOutput | undefined,
  sources: readonly OpenedSource[],
): Promise<RefStatus> {
  const undelivered = new Set<string>();
  if (!output?.stored) return { refs: output?.refs ?? new Map(), unreachable: new Set(), undelivered };
  const { git, refs, stored } = output;
  const branches = sources.flatMap((source) =>
    (source.previous?.record.refs ?? []).flatMap((ref) =>
      ref.new && ref.to.startsWith(HEADS) ? { source, ref, written: ref.new } : [],
    ),
  );
  const unreachable = await unreachableCommits(
    git,
    branches.map(({ written }) => written),
    stored.liveTips(refs),
  );
  for (const { source, ref, written } of branches) {
    const current = refs.get(locationOf(ref));
    if (current && unreachable.has(written) && (await neverArrived(git, stored, source, ref, current)))
      undelivered.add(locationOf(ref));
  }
  const mergedInSource = new Set<string>();
  for (const source of sources) {
    const own = branches.flatMap((each) => (each.source === source ? each.ref : []));
    const asked = own.flatMap((ref) => (isNewlyDeleted(source, ref, refs) ? ref.old : []));
    const unmerged = await unreachableCommits(source.git, asked, [source.tip]);
    for (const { old, merged } of own)
      if (asked.includes(old) ? !unmerged.has(old) : merged) mergedInSource.add(`${source.name} ${old}`);
  }
  return { refs, unreachable, undelivered, mergedInSource, ...(await findOutdated({ ...output, stored }, sources)) };
}

/** Whether either side has deleted a branch, and the state does not say if the source's present tip has its commits. */
function isNewlyDeleted(source: OpenedSource, ref: StoredRef, outputRefs: Refs): boolean {
  if (!outputRefs.has(locationOf(ref))) return !ref.removed;
  if (source.refs.has(ref.from) || !selectsRef(source.config, ref.from)) return false;
  return !(ref.gone ?? ref.merged) || source.tip !== importedTipOf(source.previous!.record);
}
