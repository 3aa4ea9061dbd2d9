import type { MergedOutput, RefStatus } from "../../core/model/output.js";
import type { OpenedSource } from "../../core/model/source.js";
import { locationOf } from "../../core/state/claimed-refs.js";
import { pathWarning } from "../../core/warning.js";
import { groupBy } from "../../lib/collections.js";
import { readGraph } from "../../lib/git/history/revisions.js";
import { HEADS } from "../../lib/git/refs/refs.js";
import { descendantsOf } from "../../lib/graph/ancestry.js";
import { byName } from "../../lib/maps.js";
import { shortRef } from "../../lib/text/ref-name.js";

/** Finds what descends from commits that the default branch will never have: merging that would apply them again. */
export async function findOutdated(
  { git, head, refs, stored }: MergedOutput,
  sources: readonly OpenedSource[],
): Promise<Pick<RefStatus, "outdated" | "toRebuild" | "repeating" | "warnings">> {
  const { leftOut, state } = stored;
  const dropped = state.runs.some((run) => run.dropped)
    ? stored.timeline().flatMap(({ to, run }) => (state.runs[run]?.dropped ? to : []))
    : [];
  if (!head || leftOut.size + dropped.length === 0) return {};
  const graph = await readGraph(git, [...stored.liveTips(refs), ...stored.claims.values()], [head]);
  const withDescendants = (commits: readonly string[]): Set<string> => {
    const roots = new Set(commits.filter((id) => graph.has(id)));
    return new Set([...roots, ...descendantsOf(graph, (id) => roots.has(id))]);
  };
  // What landed on the branch of a pull request is left out in its turn if that is squashed.
  const landings = state.runs.flatMap(({ landed }) => landed?.commits ?? []);
  const outdated = withDescendants([...leftOut.keys(), ...landings, ...dropped]);

  const opened = byName(sources);
  const branches = state.sources.flatMap(({ name, refs: records }) =>
    records.flatMap((ref) => {
      const [location, source] = [locationOf(ref), opened.get(name)];
      if (!ref.new || !outdated.has(ref.new) || !ref.to.startsWith(HEADS) || !refs.has(location)) return [];
      const isReadable = source?.refs.has(ref.from) && (ref.shared || ref.from !== source.branch);
      return { location, canRebuild: isReadable && refs.get(location) === ref.new };
    }),
  );
  const [toRebuild, kept] = [new Set<string>(), new Set<string>()];
  for (const [location, parts] of groupBy(branches, (branch) => branch.location))
    (parts.every(({ canRebuild }) => canRebuild) ? toRebuild : kept).add(location);

  const cause = "descend from commits that are not on the default branch, as after a squash or a rebase";
  return {
    outdated,
    toRebuild,
    repeating: withDescendants([...outdated, ...stored.standIns.map(({ id }) => id)]),
    warnings: [
      ...pathWarning(
        "branch-rebuilt",
        [...toRebuild].map(shortRef),
        (list) => `These branches are rebuilt and force-pushed, because they ${cause}: ${list}.`,
      ),
      ...pathWarning(
        "branch-outdated",
        [...kept].filter((ref) => graph.has(refs.get(ref)!)).map(shortRef),
        (list) =>
          `These branches ${cause}, and merging them would apply those again: ${list}. They are not rebuilt, because someone has committed to them or their source no longer has them. Cherry-pick the commits that you want, and delete the branches.`,
      ),
    ],
  };
}
