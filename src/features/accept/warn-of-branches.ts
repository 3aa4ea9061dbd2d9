// A branch that forked before a rewrite or a change of rules has its merge base from before too. No commit on the branch
// can change that, so the run names the branch and the files.

import { keptCommit } from "../../core/model/filtered.js";
import type { Run } from "../../core/model/run.js";
import type { SourceResults } from "../../core/model/source-results.js";
import type { RefUpdates } from "../../core/model/written.js";
import { earlierSettings, rewriteAlignments } from "../../core/state/accepted.js";
import { locationOf } from "../../core/state/claimed-refs.js";
import { dirIn, Layouts } from "../../core/state/layouts.js";
import type { StateIndex } from "../../core/state/state-index.js";
import type { StoredRef } from "../../core/state/state.js";
import { pathWarning, type Warning, type WithWarnings } from "../../core/warning.js";
import { fileOf, folderOf, readGraph, unreachableCommits } from "../../lib/git/history/revisions.js";
import { diffPair, diffTrees } from "../../lib/git/objects/diff-trees.js";
import { HEADS } from "../../lib/git/refs/refs.js";
import { ancestorsOf } from "../../lib/graph/ancestry.js";
import { quote } from "../../lib/text/display.js";
import { joinPath } from "../../lib/text/paths.js";
import { shortRef } from "../../lib/text/ref-name.js";

const ADVICE = "This does not matter if you never merge it. If you will, merge it in its source instead.";

interface Context extends SourceResults {
  readonly run: Run;
  readonly stored: StateIndex;
  readonly branches: readonly StoredRef[];
  readonly folderIn: (commit: string | undefined) => Promise<string>;
}

/** Warns of the branches that would bring more or less than their source did on them. It looks at those that have moved, and at all in a rewrite. */
export async function warnOfOlderBranches(
  run: Run,
  results: readonly SourceResults[],
  { stored, refs }: RefUpdates,
): Promise<WithWarnings> {
  const warnings: Warning[] = [];
  for (const result of run.shape.rewritesCommits ? results : []) {
    const { name, accepted, refs: sourceRefs } = result.source;
    const record = stored.source(name);
    if (!record?.accepted) continue;
    const branches = record.refs.filter(
      (ref) =>
        ref.to.startsWith(HEADS) &&
        sourceRefs.get(ref.from) === ref.old &&
        (refs.has(locationOf(ref)) || (accepted?.lostTip && run.output?.refs.has(locationOf(ref)))),
    );
    if (branches.length === 0) continue;
    const layouts = new Layouts(run.folders, stored.maps, stored.state.runs);
    const folderIn = (commit: string | undefined): Promise<string> =>
      folderOf(run.staging.git, commit, dirIn(layouts.of(commit ?? ""), name));
    const context = { ...result, run, stored, branches, folderIn };
    warnings.push(...(await warnOfDropped(context)), ...(await warnOfEarlierRules(context)));
  }
  return { warnings };
}

/** Git takes the commits that a rewrite has dropped for merged, as the default branch still has their images. */
async function warnOfDropped({ run, source, stored, branches, folderIn }: Context): Promise<Warning[]> {
  const { git } = run.staging;
  const { name, dir, tip } = source;
  const rewrites = rewriteAlignments(stored.state, name);
  if (rewrites.length === 0) return [];
  const graph = await readGraph(
    source.git,
    branches.map(({ old }) => old),
    [tip],
  );
  const imageOf = (id: string | undefined): string | undefined => stored.maps.of(name).get(id ?? "")?.to;
  const images = [...graph.keys()].flatMap((id) => imageOf(id) ?? []);
  const unmerged = await unreachableCommits(git, images, rewrites);
  const dropped = [...graph.keys()].filter((id) => imageOf(id) && !unmerged.has(imageOf(id)!));
  const pairs: [string, string][] = [];
  for (const id of dropped)
    pairs.push([await folderIn(imageOf(graph.get(id)?.parents[0])), await folderIn(imageOf(id))]);
  const diffs = await diffTrees(git, pairs);
  return branches.flatMap((ref) => {
    const own = ancestorsOf(graph, [ref.old]);
    const files = dropped
      .flatMap((id, index) => (own.has(id) ? diffs[index]! : []))
      .map(({ path }) => joinPath(dir, path));
    const describe = (list: string): string =>
      `${merging(run, ref)} leave out what it has from commits that a rewrite has dropped, in these files: ${list}. ${ADVICE}`;
    return pathWarning("branch-undoes", [...new Set(files)].sort(), describe, name);
  });
}

/** A branch's first commit under new rules has that change of rules among its own changes. */
async function warnOfEarlierRules({ run, source, filtered, stored, branches, folderIn }: Context): Promise<Warning[]> {
  const { git } = run.staging;
  const { name, dir, tip } = source;
  const [record, map] = [stored.source(name)!, stored.maps.of(name)];
  const { commits } = filtered;
  const merged = ancestorsOf(commits, [keptCommit(filtered.pruned, tip) ?? []].flat());
  const isNew = (id: string): boolean => map.get(id)?.run === run.number && !merged.has(id);
  const warnings: Warning[] = [];
  for (const ref of branches) {
    const own = ancestorsOf(commits, [keptCommit(filtered.pruned, ref.old) ?? []].flat(), (id) => !isNew(id));
    const files = new Set<string>();
    for (const id of new Set([...own].filter(isNew).flatMap((each) => commits.get(each)?.parents ?? []))) {
      const [entry, tree] = [map.get(id), commits.get(id)?.tree];
      if (!entry?.to || !tree || !earlierSettings(record, entry.run)) continue;
      for (const { path, after } of await diffPair(git, await folderIn(entry.to), tree)) {
        // A file that both sides have deleted stays deleted.
        if (after || (await fileOf(git, stored.lastRun.tip, joinPath(dir, path)))) files.add(joinPath(dir, path));
      }
    }
    const describe = (list: string): string =>
      `${merging(run, ref)} apply the change of filter rules again, as it forked before that. This can undo or conflict with later work in these files: ${list}. ${ADVICE}`;
    warnings.push(...pathWarning("branch-undoes", [...files].sort(), describe, name));
  }
  return warnings;
}

function merging({ config }: Run, ref: StoredRef): string {
  return `Merging ${quote(shortRef(locationOf(ref)))} into ${config.defaultBranch} would`;
}
