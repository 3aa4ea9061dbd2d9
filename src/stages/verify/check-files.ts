import { hasPathRules, type PathRules, stripsBlobs } from "../../config/config.js";
import { type Difference, diffTrees } from "../../git/diff-trees.js";
import { emptyTree } from "../../git/object-id.js";
import { describeObjects } from "../../git/read-objects.js";
import { listFiles, type TreeEntry } from "../../git/trees.js";
import { quote } from "../../text/display.js";
import { isWithin, joinPath, relativeTo } from "../../text/paths.js";
import { mustGet } from "../../maps.js";
import type { CheckedCommits } from "./check-commits.js";
import type { FolderClaim } from "./claims.js";
import type { Checker, CheckedSource } from "./checker.js";

/** How a file counts in a comparison; undefined if it does not. */
type KeyOf = (file: TreeEntry) => string | undefined;

/**
 * Each folder must hold the source commit's files. Mostly the tree ids are equal. Where rules or repairs changed
 * them, each commit must change the same files as in the source, which by induction proves the whole folder.
 */
export async function checkFiles(checker: Checker, { checked, claims }: CheckedCommits): Promise<void> {
  const {
    source: { git, config },
    record,
  } = checked;
  const { output } = checker;
  const hasHook = (name: string): boolean => record.hooks.includes(name);
  const selects = hasPathRules(config.paths) || stripsBlobs(config);
  if (hasHook("filename") || hasHook("blob") || (config.followRenames && selects)) {
    return checker.skip(
      checked,
      `files, as ${config.followRenames ? "followRenames with other rules" : "a hook"} decides their paths or contents`,
    );
  }
  if (config.followRenames) checker.skip(checked, "the paths of files, which followRenames changes");
  if (config.replaceText.length > 0) checker.skip(checked, "the contents of files, which replaceText changes");

  const differing = claims.filter(({ folder, sourceTree }) => selects || folder !== sourceTree);
  const empty = emptyTree(git.format);
  const [inSource, inOutput] = await Promise.all([
    diffTrees(
      git,
      differing.map(({ previous, sourceTree }) => [previous?.sourceTree ?? empty, sourceTree]),
    ),
    diffTrees(
      output,
      differing.map(({ previous, folder }) => [previous?.folder ?? empty, folder ?? empty]),
    ),
  ]);
  const stripped = await findStripped(checked, inSource);
  const { expected, actual } = comparisonKeys(checker, checked, stripped.paths);

  for (const [index, claim] of differing.entries()) {
    const kept = inOutput[index]!.find(({ after }) => after && stripped.ids.has(after.id))?.after;
    // Two equal files that land on one path, or a tree that was unsorted, upset the changes but not the full lists.
    const path =
      kept?.name ??
      (isBalanced(inSource[index]!, expected, inOutput[index]!, actual)
        ? undefined
        : await firstDifference(checker, checked, claim, expected, actual));
    if (path === undefined) continue;
    const full = joinPath(record.dir, path);
    checker.fault({
      repo: record.name,
      commit: claim.id,
      path: full,
      message: `commit ${claim.id || "(none)"} differs from the source's ${claim.sourceCommit} in ${quote(full)}`,
    });
  }
}

function comparisonKeys(
  checker: Checker,
  { source: { config }, record }: CheckedSource,
  ignored: Set<string>,
): { expected: KeyOf; actual: KeyOf } {
  const inner = mustGet(checker.nesting, record.dir).map((dir) => relativeTo(dir, record.dir));
  const actual: KeyOf = ({ mode, id, name }) => {
    if (record.dir === "" && name === ".gitmodules")
      return void checker.notCompared.add("the root .gitmodules, which is made from the folders' copies");
    if (ignored.has(name) || inner.some((dir) => isWithin(name, dir))) return undefined;
    return `${mode} ${config.replaceText.length > 0 ? "" : id} ${config.followRenames ? "" : name}`;
  };
  const paths = new Map<string, string | undefined>();
  const expected: KeyOf = (file) => {
    if (!paths.has(file.name)) paths.set(file.name, expectedPath(file.name, config.paths));
    const name = paths.get(file.name);
    return name === undefined ? undefined : actual({ ...file, name });
  };
  return { expected, actual };
}

/** The manual's path rules, written apart from the filter's on purpose. */
function expectedPath(path: string, { include, exclude, subdirectory, rename }: PathRules): string | undefined {
  const prefix = subdirectory && `${subdirectory}/`;
  if (!path.startsWith(prefix)) return undefined;
  const inside = path.slice(prefix.length);
  const named = (patterns: PathRules["exclude"]): boolean =>
    patterns.some(({ matches }) => matches(path) || matches(inside));
  return named(exclude) || (include && !named(include))
    ? undefined
    : rename.reduce((name, rule) => rule.apply(name), inside);
}

/** The stripped blobs, and the paths that had one: such a path keeps an older version, so it is not compared. */
async function findStripped(
  checked: CheckedSource,
  diffs: Difference[][],
): Promise<{ ids: Set<string>; paths: Set<string> }> {
  const { git, config } = checked.source;
  const files = stripsBlobs(config) ? diffs.flat().flatMap(({ after }) => after ?? []) : [];
  const sizes = await describeObjects(git, [...new Set(files.map(({ id }) => id))]);
  const isTooBig = (size: number): boolean => size > (config.stripBlobsBiggerThan ?? Infinity);
  const ids = new Set(
    sizes.flatMap((blob) =>
      blob?.type === "blob" && (config.stripBlobIds.has(blob.id) || isTooBig(blob.size)) ? blob.id : [],
    ),
  );
  return {
    ids,
    paths: new Set(files.flatMap(({ id, name }) => (ids.has(id) && expectedPath(name, config.paths)) || [])),
  };
}

/** Whether a commit of the output adds and removes the same files as the source's commit. */
function isBalanced(source: Difference[], expected: KeyOf, output: Difference[], actual: KeyOf): boolean {
  const balance = new Map<string | undefined, number>();
  const add = (key: string | undefined, amount: number): unknown => balance.set(key, (balance.get(key) ?? 0) + amount);
  for (const [differences, keyOf, sign] of [
    [source, expected, 1],
    [output, actual, -1],
  ] as const) {
    for (const { before, after } of differences) {
      add(before && keyOf(before), -sign);
      add(after && keyOf(after), sign);
    }
  }
  balance.delete(undefined);
  return [...balance.values()].every((amount) => amount === 0);
}

async function firstDifference(
  { output }: Checker,
  { source }: CheckedSource,
  claim: FolderClaim,
  expected: KeyOf,
  actual: KeyOf,
): Promise<string | undefined> {
  const index = (files: TreeEntry[], keyOf: KeyOf): Map<string | undefined, string> =>
    new Map(files.map((file) => [keyOf(file), file.name]));
  const want = index(await listFiles(source.git, claim.sourceTree), expected);
  const have = index(await listFiles(output, claim.folder ?? emptyTree(output.format)), actual);
  const lacking = (from: typeof want, other: typeof want): string | undefined =>
    [...from].find(([key]) => key !== undefined && !other.has(key))?.[1];
  return lacking(have, want) ?? lacking(want, have);
}
