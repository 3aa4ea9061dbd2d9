import { Git } from "../../git/git.js";
import { exportObjects } from "../../git/packs.js";
import { Processes } from "../../git/processes.js";
import { RefNames } from "../../git/ref-clashes.js";
import { HEADS, type Refs, refsUnder, TAGS } from "../../git/refs.js";
import type { RefUpdate } from "../../git/swap-refs.js";
import { installLfs, moveLfsObjects } from "../../lfs/store.js";
import type { OpenedOutput } from "../../model/output.js";
import type { Run } from "../../model/run.js";
import { refuse } from "../../output/refusal.js";
import { moveRefsAndWorkTree } from "../../output/work-tree.js";
import { quote } from "../../text/display.js";
import { shortRef } from "../../text/ref-name.js";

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
  await moveRefsAndWorkTree({ ...output, git }, updates);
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
