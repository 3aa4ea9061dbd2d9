import { randomUUID } from "node:crypto";
import type { RefStatus } from "../../core/model/output.js";
import type { Run } from "../../core/model/run.js";
import type { RefUpdates } from "../../core/model/written.js";
import { locationOf } from "../../core/state/claimed-refs.js";
import { dirIn, innerFolders, Layouts } from "../../core/state/layouts.js";
import { squashedTips, type StoredRef } from "../../core/state/state.js";
import { pathWarning, type WithWarnings } from "../../core/warning.js";
import { asIfMerged, mergePairs } from "../../lib/git/history/merge-commits.js";
import { folderOf, treeOf } from "../../lib/git/history/revisions.js";
import { type Difference, diffTrees } from "../../lib/git/objects/diff-trees.js";
import { existingObjects } from "../../lib/git/objects/read-objects.js";
import { HEADS } from "../../lib/git/refs/refs.js";
import { createView } from "../../lib/git/run/repositories.js";
import { GITMODULES } from "../../lib/gitmodules/gitmodules.js";
import { quote } from "../../lib/text/display.js";
import { isWithin, joinPath } from "../../lib/text/paths.js";
import { shortRef } from "../../lib/text/ref-name.js";
import { listBranches } from "./list-branches.js";
import { mergeFolders } from "./merge-folders.js";

/** What a merge leaves at each path that it changes: a mode and an id, or nothing. */
type Outcome = Map<string, string>;

const CONFLICT = "conflict";

/**
 * Merges branches into the default branch in memory, and warns where that brings anything but what their sources did on
 * them. It tries the shared branches that this run moves, and all branches that a squash or a rebase bears on.
 */
export async function tryBranches(run: Run, { repeating }: RefStatus, updates: RefUpdates): Promise<WithWarnings> {
  const { staging, session, config, output, number } = run;
  const { stored } = updates;
  const refs = new Map([...(output?.refs ?? []), ...updates.refs]);
  const isAtRisk = (ref: StoredRef): boolean =>
    refs.has(locationOf(ref)) &&
    (ref.run === number
      ? ref.shared || stored.leftOut.size + stored.exported.length > 0
      : Boolean(repeating?.has(ref.new ?? "")));
  const standIns = stored.standIns.filter(({ image }) => stored.leftOut.has(image));
  const listed = listBranches(stored.state.sources, { maps: stored.maps, standIns }, isAtRisk);
  if (!run.shape.rewritesCommits || listed.length === 0) return { warnings: [] };

  // In a first run the staging repository becomes the output, which is to have none of these objects.
  const path = session.path(`trial-${randomUUID().slice(0, 8)}`);
  const git = await createView(path, session.processes, staging.git.format, [staging.commonDir]);
  const head = refs.get(HEADS + config.defaultBranch)!;
  const layouts = new Layouts(run.folders, stored.maps, stored.state.runs);
  const present = await existingObjects(git, [
    ...standIns.map(({ id }) => id),
    ...listed.flatMap(({ parts }) => parts.map(({ image }) => image)),
  ]);
  const branches = listed
    .map(({ tip, parts }) => ({
      tip,
      // A branch that is not rebuilt does not have its commits' newest images.
      parts: parts.map((part) => (part.ref.shared ? part : { ...part, image: stored.withoutFit(tip) })),
    }))
    .filter(({ parts }) => parts.every(({ ref, image }) => !ref.shared || present.has(image)));
  const landed = [...squashedTips(stored.state), ...standIns.flatMap(({ id }) => (present.has(id) ? id : []))];
  const [merged = head] = await asIfMerged(git, [head], [...new Set(landed)]);

  const parts = branches.flatMap((branch) => branch.parts);
  const jobs = parts.map(({ source, image }) => ({ source, ours: merged, theirs: image, merged, isInBoth: false }));
  const wanted = await mergeFolders(git, layouts, jobs);
  const actual = await mergePairs(
    git,
    branches.map(({ tip }) => [head, tip]),
  );
  const root = await treeOf(git, head);
  const pairs = actual.map(({ tree }): [string, string] => [root, tree]);
  for (const [index, { source }] of parts.entries())
    pairs.push([await folderOf(git, head, dirIn(layouts.current, source)), wanted[index]!.tree]);
  const diffs = await diffTrees(git, pairs);

  let next = 0;
  const warnings = branches.flatMap((branch, index) => {
    const right: Outcome = new Map();
    for (const { source } of branch.parts) {
      const [dir, inner] = [dirIn(layouts.current, source), innerFolders(layouts.current, source)];
      for (const [file, state] of outcomeOf(diffs[branches.length + next]!, wanted[next++]!.conflicts))
        if (!inner.some((folder) => isWithin(file, folder))) right.set(joinPath(dir, file), state);
    }
    const got = outcomeOf(diffs[index]!, actual[index]!.conflicts);
    const wrong = [...new Set([...got.keys(), ...right.keys()])]
      .filter((file) => file !== GITMODULES && got.get(file) !== right.get(file))
      .sort();
    const { ref, source } = branch.parts[0]!;
    const [repo, merging] = [
      ref.shared ? undefined : source,
      `Merging ${quote(shortRef(locationOf(ref)))} into ${config.defaultBranch} would`,
    ];
    const advice =
      "This does not matter if you never merge it. If you will, check those files in the merge, or merge it in its source instead.";
    return [
      ...pathWarning(
        "branch-undoes",
        wrong.filter((file) => got.get(file) !== CONFLICT),
        (list) => `${merging} undo or repeat other work in these files, without a conflict: ${list}. ${advice}`,
        repo,
      ),
      ...pathWarning(
        "branch-conflicts",
        wrong.filter((file) => got.get(file) === CONFLICT),
        (list) => `${merging} conflict in these files, although its own changes do not: ${list}. ${advice}`,
        repo,
      ),
    ];
  });
  return { warnings };
}

function outcomeOf(differences: readonly Difference[], conflicts: readonly string[]): Outcome {
  return new Map([
    ...differences.map(({ path, after }) => [path, after ? `${after.mode} ${after.id}` : ""] as const),
    ...conflicts.map((path) => [path, CONFLICT] as const),
  ]);
}
