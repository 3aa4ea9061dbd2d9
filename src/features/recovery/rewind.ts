import type { Config } from "../../core/config/config.js";
import { keptCommit } from "../../core/model/filtered.js";
import type { OpenedOutput } from "../../core/model/output.js";
import type { SourceResults } from "../../core/model/source-results.js";
import type { OpenedSource } from "../../core/model/source.js";
import { importedTipOf } from "../../core/state/state.js";
import { HEADS } from "../../lib/git/refs/refs.js";
import { ancestorsOf } from "../../lib/graph/ancestry.js";
import type { LostRun } from "./lost-run.js";

/** The output with its default branch as a lost run found it. */
export function rewindOutput(output: OpenedOutput, { defaultBranch }: Config, { base }: LostRun): OpenedOutput {
  const refs = new Map(output.refs);
  if (base) refs.set(HEADS + defaultBranch, base);
  else refs.delete(HEADS + defaultBranch);
  return { ...output, refs, head: base };
}

/**
 * The sources as a lost run found them. Their branches and tags matter because messages cite those commits, so each one
 * comes along unless it has a later commit of the default branch.
 */
export function rewindSources(results: readonly SourceResults[], { tips }: LostRun): OpenedSource[] {
  return results.flatMap(({ source, filtered }) => {
    const tip = tips.get(source.name) ?? (source.previous && importedTipOf(source.previous.record));
    if (!tip) return [];
    const { commits, pruned, movedRefs } = filtered;
    const keptAt = (id: string | undefined): string[] => [(id && keptCommit(pruned, id)) || []].flat();
    const earlier = ancestorsOf(commits, keptAt(tip));
    const later = ancestorsOf(commits, keptAt(source.tip), (id) => earlier.has(id));
    for (const [id, { parents }] of commits) if (parents.some((parent) => later.has(parent))) later.add(id);

    const refs = new Map(source.refs);
    for (const { move, commit } of movedRefs) if (keptAt(commit).some((id) => later.has(id))) refs.delete(move.from);
    return { ...source, tip, refs: refs.set(source.branch, tip) };
  });
}
