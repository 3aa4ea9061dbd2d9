import { containsCommit, HEADS } from "../../git/refs.js";
import type { OpenedOutput, RefStatus } from "../../model/output.js";

/** Finds out what has happened in the output to the branches that earlier runs set. */
export async function compareRefs(output: OpenedOutput | undefined): Promise<RefStatus> {
  const editedBranches = new Set<string>();
  if (!output?.stored) return { refs: output?.refs ?? new Map(), editedBranches };
  const { git, refs, stored } = output;
  const written = new Map([
    ...stored.state.sources.flatMap((source) => source.refs.map((ref) => [ref.to, ref.new ?? undefined] as const)),
    ...Object.entries(stored.state.shared).map(([ref, { id }]) => [ref, id] as const),
  ]);
  for (const [ref, id] of written) {
    const current = refs.get(ref);
    if (ref.startsWith(HEADS) && current && !(await containsCommit(git, id, current))) editedBranches.add(ref);
  }
  return { refs, editedBranches };
}
