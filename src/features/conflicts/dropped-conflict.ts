import { isMerged } from "../../core/model/output.js";
import type { Run } from "../../core/model/run.js";
import type { OpenedSource } from "../../core/model/source.js";
import { conflictBranch } from "../../core/state/claimed-refs.js";
import { imageOfConflict, squashedTips, type StoredConflict } from "../../core/state/state.js";
import { warning, type WithWarnings } from "../../core/warning.js";
import { containsCommit } from "../../lib/git/history/contains.js";
import { existingObjects } from "../../lib/git/objects/read-objects.js";
import { shortHash } from "../../lib/text/display.js";
import { shortRef } from "../../lib/text/ref-name.js";
import { findLanding } from "../landing/find-landing.js";
import { conflictMarker } from "../landing/marker-files.js";

/**
 * A resolved conflict brings a source's commits in before any run has recorded them. If the source has dropped them since,
 * the folder must follow, and `merged` is that conflict. A squash has left nothing to undo them by.
 */
export async function findDroppedConflict(
  { output, shape }: Run,
  source: OpenedSource,
): Promise<WithWarnings & { merged?: StoredConflict }> {
  if (!isMerged(output) || !output.head) return { warnings: [] };
  const { git, head, stored } = output;
  for (const conflict of source.previous?.record.conflicts.toReversed() ?? []) {
    if (await containsCommit(source.git, source.tip, conflict.commit)) continue;
    const image = imageOfConflict(conflict);
    if (await containsCommit(git, head, image)) return { merged: conflict, warnings: [] };
    // The image is gone if people have deleted the branch.
    const [tip = head] = await existingObjects(git, [image]);
    const markers = [conflictMarker(git, source.name, conflict.commit)];
    const known = [conflict.head, ...squashedTips(stored.state)];
    const waiting = { name: conflict.tip, tip: tip === head ? conflict.head : tip, markers, known, shape };
    const landedIn = await findLanding(git, head, waiting);
    if (!landedIn) continue;
    const message = `It no longer has ${shortHash(conflict.commit)}, whose changes came in by a squash or a rebase of ${shortRef(conflictBranch(source.name))}, in ${shortHash(landedIn)}. They count as the monorepo's own, and stay. Undo there what the source has dropped, and change any secret among it.`;
    return { warnings: [warning("conflict-dropped", message, source.name)] };
  }
  return { warnings: [] };
}
