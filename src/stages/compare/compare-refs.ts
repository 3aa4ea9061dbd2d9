import type { OpenedOutput, RefStatus } from "../../core/model/output.js";
import type { OpenedSource } from "../../core/model/source.js";
import { locationOf } from "../../core/state/claimed-refs.js";
import { neverArrived } from "../../core/state/delivery.js";
import type { StoredRef } from "../../core/state/state.js";
import { unreachableCommits } from "../../lib/git/history/revisions.js";
import { HEADS } from "../../lib/git/refs/refs.js";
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
    const isDeleted = (ref: StoredRef): boolean => !source.refs.has(ref.from) || !refs.has(locationOf(ref));
    const tips = branches.flatMap((each) => (each.source === source && isDeleted(each.ref) ? each.ref.old : []));
    const unmerged = await unreachableCommits(source.git, tips, [source.tip]);
    for (const tip of tips) if (!unmerged.has(tip)) mergedInSource.add(`${source.name} ${tip}`);
  }
  return { refs, unreachable, undelivered, mergedInSource, ...(await findOutdated({ ...output, stored }, sources)) };
}
