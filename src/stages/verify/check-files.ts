import { hasPathRules, type PathRules, stripsBlobs } from "../../config/config.js";
import { type Difference, diffTrees } from "../../git/diff-trees.js";
import { emptyTree } from "../../git/object-id.js";
import { describeObjects } from "../../git/read-objects.js";
import { listFiles, type TreeEntry } from "../../git/trees.js";
import { quote } from "../../text/display.js";
import { isWithin, joinPath, relativeTo } from "../../text/paths.js";
import type { CheckedCommits, FolderClaim } from "./check-commits.js";
import type { Checker, CheckedSource } from "./checker.js";

/** How a file counts in a comparison; undefined if it does not. */
type KeyOf = (file: TreeEntry) => string | undefined;

/**
 * Rule 2: each folder holds the source commit's files. Mostly the tree ids are equal. Where rules or repairs changed
 * them, each commit must change the same files as in the source, which by induction proves the whole folder.
 */
export async function checkFiles(checker: Checker, { subject, holders }: CheckedCommits): Promise<void> {
  const {
    source: { git, config },
    record,
  } = subject;
  const { output } = checker;
  const hooked = (name: string): boolean => record.hooks.includes(name);
  const selects = hasPathRules(config.paths) || stripsBlobs(config);
  if (hooked("filename") || hooked("blob") || (config.followRenames && selects)) {
    return checker.skip(
      subject,
      `files, as ${config.followRenames ? "followRenames with other rules" : "a hook"} decides their paths or contents`,
    );
  }
  if (config.followRenames) checker.skip(subject, "the paths of files, which followRenames changes");
  if (config.replaceText.length > 0) checker.skip(subject, "the contents of files, which replaceText changes");

  const due = holders.filter(({ folder, sourceTree }) => selects || folder !== sourceTree);
  const empty = emptyTree(git.format);
  const [inSource, inOutput] = await Promise.all([
    diffTrees(
      git,
      due.map(({ previous, sourceTree }) => [previous?.sourceTree ?? empty, sourceTree]),
    ),
    diffTrees(
      output,
      due.map(({ previous, folder }) => [previous?.folder ?? empty, folder!]),
    ),
  ]);
  const stripped = await findStripped(subject, inSource);
  const { expected, actual } = keys(checker, subject, stripped.paths);

  for (const [index, holder] of due.entries()) {
    const kept = inOutput[index]!.find(({ after }) => after && stripped.ids.has(after.id))?.after;
    // Two equal files that land on one path, or a tree that was unsorted, upset the changes but not the full lists.
    const path =
      kept?.name ??
      (isBalanced(inSource[index]!, expected, inOutput[index]!, actual)
        ? undefined
        : await firstDifference(checker, subject, holder, expected, actual));
    if (path === undefined) continue;
    const full = joinPath(record.dir, path);
    checker.fault({
      repo: record.name,
      commit: holder.id,
      path: full,
      message: `commit ${holder.id || "(none)"} differs from the source's ${holder.sourceCommit} in ${quote(full)}`,
    });
  }
}

function keys(
  checker: Checker,
  { source: { config }, record }: CheckedSource,
  ignored: Set<string>,
): { expected: KeyOf; actual: KeyOf } {
  const inner = checker.nesting.get(record.dir)!.map((dir) => relativeTo(dir, record.dir));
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
  subject: CheckedSource,
  diffs: Difference[][],
): Promise<{ ids: Set<string>; paths: Set<string> }> {
  const { git, config } = subject.source;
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
  holder: FolderClaim,
  expected: KeyOf,
  actual: KeyOf,
): Promise<string | undefined> {
  const index = (files: TreeEntry[], keyOf: KeyOf): Map<string | undefined, string> =>
    new Map(files.map((file) => [keyOf(file), file.name]));
  const want = index(await listFiles(source.git, holder.sourceTree), expected);
  const have = index(await listFiles(output, holder.folder!), actual);
  const lacking = (from: typeof want, other: typeof want): string | undefined =>
    [...from].find(([key]) => key !== undefined && !other.has(key))?.[1];
  return lacking(have, want) ?? lacking(want, have);
}
