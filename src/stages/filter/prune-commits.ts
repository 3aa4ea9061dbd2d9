import { keptCommit } from "../../core/model/filtered.js";
import type { SourceHistory } from "../../core/model/history.js";
import { mayPrune, type OpenedSource } from "../../core/model/source.js";
import { hasImage, isExported } from "../../core/state/commit-maps.js";
import { importedTipOf } from "../../core/state/state.js";
import type { Commits } from "../../lib/git/format/commit.js";
import { emptyTree } from "../../lib/git/format/object-id.js";
import { targetsOfType } from "../../lib/git/refs/ref-targets.js";
import { ancestorsOf, type Graph } from "../../lib/graph/ancestry.js";
import type { KeptCommits } from "./kept-objects.js";
import { findEmptyCommits, prune } from "./prune.js";

type PrunedCommits = Pick<KeptCommits, "commits" | "pruned">;

/** Prunes a source's filtered commits. `dropped` are those that a hook dropped. */
export async function pruneCommits(
  source: OpenedSource,
  history: SourceHistory,
  filtered: Commits,
  dropped: ReadonlySet<string>,
): Promise<PrunedCommits> {
  if (!mayPrune(source)) return { commits: filtered, pruned: new Map() };
  const empty = emptyTree(source.git.format);
  const options = {
    ...source.config,
    emptyTree: empty,
    beganEmpty: findEmptyCommits(history.commits, empty),
    dropped,
    isPublished: (id: string) => hasImage(source.previous?.map.get(id)) || isExported(source.previous?.map.get(id)),
  };
  const { commits, pruned } = prune(filtered, { ...options, imported: history.edge });
  if (history.edge && dependsOnImportedGraph(source, history, pruned.size > 0))
    return prune(filtered, { ...options, imported: await readImportedGraph(source) });
  if (dropped.size === 0) return { commits, pruned };

  // A merge that a hook drops takes along the side that only it reached.
  const reached = ancestorsOf(
    commits,
    targetsOfType(history.raw, "commit").flatMap((id) => keptCommit(pruned, id) ?? []),
  );
  for (const id of commits.keys()) {
    if (reached.has(id)) continue;
    commits.delete(id);
    pruned.set(id, undefined);
  }
  return { commits, pruned };
}

/** The older history decides what stands in for a commit that was pruned before, and whether a merge has become pointless. */
function dependsOnImportedGraph(
  { config, previous }: OpenedSource,
  { raw, edge }: SourceHistory,
  prunes: boolean,
): boolean {
  const inUse = [
    ...(edge?.keys() ?? []),
    ...targetsOfType(raw, "commit"),
    ...(previous ? [importedTipOf(previous.record)] : []),
  ];
  if (inUse.some((id) => previous?.map.get(id)?.role === "pruned")) return true;
  const hasMerge = [...raw.commits.values()].some(({ parents }) => parents.length > 1);
  return hasMerge && (prunes || config.pruneDegenerate === "always");
}

async function readImportedGraph({ git, previous }: OpenedSource): Promise<Graph> {
  const input = previous ? [importedTipOf(previous.record)] : [];
  const rows = await git.list(["rev-list", "--topo-order", "--reverse", "--parents", "--stdin"], { input });
  return new Map(rows.map((row) => row.split(" ")).map(([id, ...parents]) => [id!, { parents }]));
}
