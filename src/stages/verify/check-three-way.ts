import { mergeBases, newestCommits } from "../../lib/git/history/revisions.js";
import { type Difference, diffTrees } from "../../lib/git/objects/diff-trees.js";
import { isRegularFile, type TreeEntry } from "../../lib/git/objects/trees.js";
import { hasLinesOfBoth } from "./check-merged-lines.js";
import type { Checker } from "./checker.js";

interface ThreeWayMerge {
  /** The source whose folder was merged. */
  readonly name: string;
  readonly ours: string;
  readonly theirs: string;
  /** A commit that counts as merged, because people had squashed or rebased it. */
  readonly resolved: string | undefined;
  /** Ancestors of `ours` whose changes `theirs` has too, because linear history folded them in. */
  readonly folded: readonly string[] | undefined;
  /** The merged folder's tree. */
  readonly result: string;
}

/** What one side did to each path that it changed. */
type Changes = ReadonlyMap<string, Change>;

interface Change {
  /** The new mode and id; empty for a deleted file. */
  readonly state: string;
  readonly isNew: boolean;
  /** Before and after, as far as it is a regular file. */
  readonly oldBlob: string | undefined;
  readonly blob: string | undefined;
}

/**
 * A file that only one side changed must be as that side has it, and any other must have the new lines of both. Returns
 * the path of a file that is wrong.
 */
export async function findMergeFault(
  checker: Checker,
  { name, ours, theirs, resolved, folded = [], result }: ThreeWayMerge,
  folderIn: (commit: string | undefined) => Promise<string>,
  isMerged: (path: string) => boolean,
): Promise<string | undefined> {
  const { output } = checker;
  // A commit that another source has too may have reached only that source's folder.
  const isShared = (id: string): boolean => checker.stored.maps.sourcesWith(id).some((other) => other !== name);
  const common = await mergeBases(output, theirs, resolved ? [ours, resolved] : [ours]);
  const bases = await newestCommits(output, [...common.filter((id) => !isShared(id)), ...folded]);
  const sides = [await folderIn(ours), await folderIn(theirs), result];
  if (resolved) checker.notCompared.add(`${name}: the result of conflicts that were resolved by a squash or a rebase`);

  // With several bases, git merges against a blend of them. A file is right if any one of them explains it.
  let unexplained: string[] | undefined;
  for (const base of bases.length > 0 ? bases : [undefined]) {
    const baseFolder = await folderIn(base);
    const diffs = await diffTrees(
      output,
      sides.map((side) => [baseFolder, side]),
    );
    const [ourChanges, theirChanges, resultChanges] = [toChanges(diffs[0]), toChanges(diffs[1]), toChanges(diffs[2])];
    const { wrong, changedByBoth } = compare(ourChanges, theirChanges, resultChanges);
    for (const path of changedByBoth.filter(isMerged)) {
      checker.notCompared.add(
        `${name}: the order and removal of lines in files that changed in both the monorepo and the source`,
      );
      const [our, their, merged] = [ourChanges, theirChanges, resultChanges].map((changes) => changes.get(path));
      if (bases.length > 1 || !our?.oldBlob || !our.blob || !their?.blob || !merged?.blob) continue;
      if (
        !(await hasLinesOfBoth(output, { base: our.oldBlob, ours: our.blob, theirs: their.blob, result: merged.blob }))
      )
        wrong.push(path);
    }
    unexplained = wrong.filter((path) => isMerged(path) && (unexplained?.includes(path) ?? true));
  }
  return unexplained?.[0];
}

function toChanges(differences: readonly Difference[] = []): Changes {
  return new Map(
    differences.map(({ path, before, after }) => [
      path,
      { state: after ? `${after.mode} ${after.id}` : "", isNew: !before, oldBlob: blobOf(before), blob: blobOf(after) },
    ]),
  );
}

function blobOf(entry: TreeEntry | undefined): string | undefined {
  return entry && isRegularFile(entry) ? entry.id : undefined;
}

function compare(ours: Changes, theirs: Changes, result: Changes): { wrong: string[]; changedByBoth: string[] } {
  const changedByBoth = [...ours].flatMap(([path, { state }]) =>
    theirs.has(path) && theirs.get(path)?.state !== state ? path : [],
  );
  // If one side deleted a file that the other edited, and that was no conflict, the edit went into a renamed file.
  const mayBeRenamed = (side: Changes, path: string): boolean =>
    Boolean(side.get(path)?.isNew && result.get(path)?.state) &&
    changedByBoth.some((other) => side.get(other)?.state === "");
  const isWrong = (path: string): boolean =>
    result.get(path)?.state !== (ours.get(path) ?? theirs.get(path))?.state &&
    !changedByBoth.includes(path) &&
    !mayBeRenamed(ours, path) &&
    !mayBeRenamed(theirs, path);
  const lost = changedByBoth.filter(
    (path) => ours.get(path)?.state && theirs.get(path)?.state && !result.get(path)?.state,
  );
  return {
    wrong: [...[...new Set([...ours.keys(), ...theirs.keys(), ...result.keys()])].filter(isWrong), ...lost],
    changedByBoth,
  };
}
