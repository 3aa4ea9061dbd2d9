import type { OpenedOutput } from "../../core/model/output.js";
import type { Run } from "../../core/model/run.js";
import { refuse } from "../../core/refusal.js";
import { exportObjects } from "../../lib/git/objects/packs.js";
import { RefNames } from "../../lib/git/refs/ref-clashes.js";
import { HEADS, type Refs, refsUnder, TAGS } from "../../lib/git/refs/refs.js";
import type { RefUpdate } from "../../lib/git/refs/swap-refs.js";
import { Git } from "../../lib/git/run/git.js";
import { Processes } from "../../lib/git/run/processes.js";
import { installLfs, moveLfsObjects } from "../../lib/lfs/store.js";
import { quote } from "../../lib/text/display.js";
import { shortRef } from "../../lib/text/ref-name.js";
import { moveRefsAndWorkTree } from "./work-tree.js";

/** Copies what `refs` reach from the staging repository into the output, and then moves them there all at once. */
export async function transfer(
  { staging, session }: Run,
  output: OpenedOutput,
  refs: Refs,
  deletions: readonly RefUpdate[],
): Promise<void> {
  const moves = [...refs]
    .map(([ref, to]): RefUpdate => ({ ref, from: output.ownRefs.get(ref), to }))
    .filter(({ from, to }) => from !== to);
  const updates = [...moves, ...deletions, ...makeRoom(output, refs)];
  if (updates.length === 0) return;
  const revisions = [...new Set(refs.values()), ...[...new Set(output.ownRefs.values())].map((id) => `^${id}`)];
  await exportObjects(staging.git, output.commonDir, revisions, ["--revs"]);
  if ((await moveLfsObjects(staging.git.dir, output)) > 0) await installLfs(output);

  // From here on, stopping would do more harm than finishing, so git runs where no signal reaches it.
  session.processes.signal.throwIfAborted();
  session.requireLock();
  const git = new Git(output.git.dir, new Processes(undefined, session.processes.onCommand), output.git.format);
  await moveRefsAndWorkTree({ ...output, git }, updates).finally(() => git.processes.stop());
}

/**
 * Refs are written without git, so nothing else would stop `a/b` from being written beside `a`. In the way may be a local
 * copy of a ref that people have deleted on origin, which then goes. Returns those deletions.
 */
function makeRoom({ ownRefs, refs: live }: OpenedOutput, refs: Refs): RefUpdate[] {
  const incoming = new RefNames(refs.keys());
  return [...refsUnder(new Map([...live, ...ownRefs]), HEADS, TAGS)].flatMap(([ref, from]) => {
    const clash = refs.has(ref) ? undefined : incoming.clashWith(ref);
    if (clash && live.has(ref))
      refuse(
        `The update needs the name ${quote(shortRef(clash))}, which git cannot have beside ${quote(shortRef(ref))}. Rename or delete that ref.`,
      );
    return clash ? { ref, from, to: undefined } : [];
  });
}
