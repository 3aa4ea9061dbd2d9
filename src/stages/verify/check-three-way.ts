import { type Difference, diffTrees } from "../../git/diff-trees.js";
import { mergeBases } from "../../git/revisions.js";
import type { Checker } from "./checker.js";

interface ThreeWayMerge {
  /** The source whose folder was merged. */
  readonly name: string;
  readonly ours: string;
  readonly theirs: string;
  /** An ancestor of `theirs` that counts as merged, because people had squashed or rebased it. */
  readonly resolved: string | undefined;
  /** The merged folder's tree. */
  readonly result: string;
}

/** The new state of each path that one side changed; empty for a deleted file. */
type Changes = ReadonlyMap<string, { readonly state: string; readonly isNew: boolean }>;

/** A file that only one side changed must be as that side has it. Returns the path of one that is not. */
export async function findMergeFault(
  checker: Checker,
  { name, ours, theirs, resolved, result }: ThreeWayMerge,
  folderIn: (commit: string | undefined) => Promise<string>,
  isMerged: (path: string) => boolean,
): Promise<string | undefined> {
  const { output } = checker;
  const bases = await mergeBases(output, theirs, resolved ? [ours, resolved] : [ours]);
  const sides = [await folderIn(ours), await folderIn(theirs), result];
  if (resolved) checker.notCompared.add(`${name}: how people resolved a conflict without a merge`);

  // With several bases, git merges against a blend of them. A file is right if any one of them explains it.
  let unexplained: string[] | undefined;
  for (const base of bases.length > 0 ? bases : [undefined]) {
    const baseFolder = await folderIn(base);
    const [ourChanges, theirChanges, resultChanges] = (
      await diffTrees(
        output,
        sides.map((side) => [baseFolder, side]),
      )
    ).map(toChanges);
    const { wrong, changedByBoth } = compare(
      ourChanges ?? new Map(),
      theirChanges ?? new Map(),
      resultChanges ?? new Map(),
    );
    if (changedByBoth.some(isMerged))
      checker.notCompared.add(`${name}: the lines of files that both people and the source changed, which git merged`);
    unexplained = wrong.filter((path) => isMerged(path) && (unexplained?.includes(path) ?? true));
  }
  return unexplained?.[0];
}

function toChanges(differences: readonly Difference[]): Changes {
  return new Map(
    differences.map(({ before, after }) => [
      (before ?? after)?.name ?? "",
      { state: after ? `${after.mode} ${after.id}` : "", isNew: !before },
    ]),
  );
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
