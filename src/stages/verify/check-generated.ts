import { dirIn, type Layout } from "../../core/state/layouts.js";
import { MARKERS } from "../../core/state/markers.js";
import { type StoredMerge, wasEverHoisted } from "../../core/state/state.js";
import { fileOf, folderOf, treeOf } from "../../lib/git/history/revisions.js";
import { diffPair, diffTrees } from "../../lib/git/objects/diff-trees.js";
import { loadObject } from "../../lib/git/objects/read-objects.js";
import { HEADS } from "../../lib/git/refs/refs.js";
import { toText } from "../../lib/text/bytes.js";
import { quote } from "../../lib/text/display.js";
import { isWithin, joinPath } from "../../lib/text/paths.js";
import { findMergeFault } from "./check-three-way.js";
import type { Checker } from "./checker.js";
import type { GeneratedCommit, TakenSource } from "./generated-commits.js";
import { findStrayPaths, ownerOfPath, ownPathTest } from "./path-owners.js";

/**
 * A merge that a run made must have the folders that it brings in, and leave all else as its base has it. A commit that
 * hoists files may change only those. Returns each commit with the base that it was held against.
 */
export async function checkGeneratedCommits(
  checker: Checker,
  commits: readonly GeneratedCommit[],
): Promise<Map<GeneratedCommit, string | undefined>> {
  const { output } = checker;
  const comparisons = commits.flatMap((commit) => commit.bases.map((base) => ({ commit, base })));
  const pairs: [string, string][] = [];
  for (const { commit, base } of comparisons) pairs.push([await treeOf(output, base), await treeOf(output, commit.id)]);
  const diffs = await diffTrees(output, pairs);

  // A shared branch's merge may have either of two bases. The one that explains more of it is the one that it was made from.
  const best = new Map<GeneratedCommit, { base: string | undefined; strays: string[] }>();
  for (const [index, { commit, base }] of comparisons.entries()) {
    const isGenerated = (path: string): boolean =>
      isMarker(checker, commit)
        ? isWithin(path, MARKERS)
        : commit.takes.length === 0 && wasEverHoisted(checker.stored.state, path);
    const owners = commit.takes.map(({ name }) => name);
    const strays = findStrayPaths(
      diffs[index] ?? [],
      owners,
      baseLayout(checker, commit, base),
      checker.layoutIn(commit.run),
    ).filter((path) => !isGenerated(path));
    if (strays.length < (best.get(commit)?.strays.length ?? Infinity)) best.set(commit, { base, strays });
  }

  for (const [commit, { base, strays }] of best) {
    await reportStrays(checker, commit, strays);
    for (const taken of commit.takes) if (!taken.commit) await checkTakenFolder(checker, commit, base, taken);
    if (isMarker(checker, commit)) await checkMarkers(checker, commit, base);
    else if (commit.takes.length === 0)
      checker.notCompared.add('the contents of the root files that "hoist" generates');
  }
  return new Map(Array.from(best, ([commit, { base }]) => [commit, base]));
}

function isMarker({ stored }: Checker, { id, run }: GeneratedCommit): boolean {
  return stored.state.runs[run]?.marker === id;
}

/** Each marker that a run writes must name the commit up to which it has imported that source. */
async function checkMarkers(checker: Checker, { id, run }: GeneratedCommit, base: string | undefined): Promise<void> {
  const { output, stored } = checker;
  if (stored.state.runs[run]?.dropped) return;
  const changes = await diffPair(output, await folderOf(output, base, MARKERS), await folderOf(output, id, MARKERS));
  for (const { path, after } of changes) {
    const name = stored.source(path) ? path : path.replace(/\.[0-9a-f]{12}$/, "");
    const tip = stored.source(name)?.tips.findLast((each) => each.run <= run)?.id;
    if (after && toText(await loadObject(output, after.id)) !== `${name} ${tip}\n`)
      checker.fault({ commit: id, message: `commit ${id} has the wrong ${quote(joinPath(MARKERS, path))}` });
  }
}

/** The tip that a run started from has the folders where that run's config had them, whichever run made that commit. */
function baseLayout(checker: Checker, { run }: GeneratedCommit, base: string | undefined): Layout {
  const isStart = base === undefined || base === checker.stored.state.runs[run]?.base;
  return checker.layoutIn(run, isStart ? undefined : base);
}

async function reportStrays(
  checker: Checker,
  { id, run, takes }: GeneratedCommit,
  strays: readonly string[],
): Promise<void> {
  const { output, config, refs } = checker;
  for (const path of strays) {
    // Only an edit that strayed into another source's folder, and is still there, needs mending.
    if (checker.quirks(run).mergedWholeTrees && takes.length > 0) {
      const isMended =
        (await fileOf(output, id, path)) !== (await fileOf(output, refs.get(HEADS + config.defaultBranch), path));
      if (isMended || ownerOfPath(checker.layoutIn(run), path) === undefined) {
        checker.notCompared.add(
          `${path} in the merge ${id}, where an earlier release wrote outside the source's folder`,
        );
        continue;
      }
    }
    const should =
      takes.length === 0
        ? "should only change generated root files"
        : `should only bring in ${takes.map(({ name }) => name).join(", ")}`;
    checker.fault({ commit: id, path, message: `commit ${id} ${should}, but changes ${quote(path)}` });
  }
}

async function checkTakenFolder(
  checker: Checker,
  commit: GeneratedCommit,
  base: string | undefined,
  taken: TakenSource,
): Promise<void> {
  const { output, promises, stored } = checker;
  const { id, run } = commit;
  const { name } = taken;
  // There may be one for each branch, and each takes several processes.
  if (taken.base && !checker.isThorough)
    return checker.leaveToVerify("the monorepo's own changes on imported branches");
  const dir = dirIn(checker.layoutIn(run), name);
  const result = await folderOf(output, id, dir);
  const isOwn = ownPathTest(checker, name);
  const folderIn = (other: string | undefined): Promise<string> => {
    const hasFilesAtRoot = promises.keepsHashes && stored.maps.sourcesWith(other).includes(name);
    return folderOf(output, other, hasFilesAtRoot ? "" : dirIn(baseLayout(checker, commit, other), name));
  };

  const threeWay: Pick<StoredMerge, "resolved" | "folded"> | undefined = taken.base
    ? { folded: [taken.base] }
    : stored.state.runs[run]?.merges?.find((merge) => merge.id === id);
  let path: string | undefined;
  for (const from of threeWay ? [] : [...taken.from, ...(taken.isCertain ? [] : [base])]) {
    const expected = await folderIn(from);
    const differences = expected === result ? [] : await diffPair(output, expected, result);
    path = differences.map((each) => each.path).find(isOwn);
    if (path === undefined) return;
  }
  const [theirs] = taken.from;
  if (base && theirs && (threeWay || checker.quirks(run).mergedWholeTrees)) {
    const isMerged = (file: string): boolean =>
      isOwn(file) && !taken.kept?.includes(file) && !(dir === "" && wasEverHoisted(stored.state, file));
    path = await findMergeFault(
      checker,
      { name, ours: base, theirs, resolved: threeWay?.resolved, folded: threeWay?.folded, result },
      folderIn,
      isMerged,
    );
    for (const file of taken.kept ?? [])
      if ((await fileOf(output, result, file)) !== (await fileOf(output, await folderIn(theirs), file))) path ??= file;
  }
  if (path === undefined) return;
  const full = joinPath(dir, path);
  checker.fault({ repo: name, commit: id, path: full, message: `the merge ${id} has the wrong ${quote(full)}` });
}
