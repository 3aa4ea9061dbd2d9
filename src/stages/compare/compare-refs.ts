import { parseCommit } from "../../git/headers.js";
import { existingObjects, loadObject } from "../../git/read-objects.js";
import { containsCommit, HEADS, refsUnder, TAGS } from "../../git/refs.js";
import { unreachableCommits } from "../../git/revisions.js";
import type { MergedOutput, OpenedOutput, RefStatus } from "../../model/output.js";
import type { OpenedSource } from "../../model/source.js";
import { locationOf } from "../../state/claimed-refs.js";
import { readRefBefore } from "../../state/read-state.js";
import type { StoredRef } from "../../state/state.js";
import { secondsOf } from "../../stream/identity.js";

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
    refsUnder(refs, HEADS, TAGS).values(),
  );
  for (const { source, ref, written } of branches)
    if (unreachable.has(written) && (await neverArrived({ ...output, stored }, source, ref)))
      undelivered.add(locationOf(ref));
  return { refs, unreachable, undelivered };
}

/**
 * Whether a branch lacks its source's last commits because they never got there, as when only the state was pushed. It
 * then still has what it had before them, and no copy of them that a rebase would have left.
 */
async function neverArrived(
  { git, refs, stored }: MergedOutput,
  source: OpenedSource,
  ref: StoredRef,
): Promise<boolean> {
  const current = refs.get(locationOf(ref));
  const before = current && (await readRefBefore(git, stored, source.name, ref))?.new;
  if (!current || !before || !(await containsCommit(git, current, before))) return false;
  if ((await existingObjects(source.git, [ref.old])).size === 0) return false;
  const { author = "" } = parseCommit(await loadObject(source.git, `${ref.old}^{commit}`));
  const dates = await git.list(["log", "--format=%at", current, `^${before}`]);
  return !dates.includes(String(secondsOf(author)));
}
