import type { PathRules, SourceConfig } from "../../config/config.js";
import { applyReplacement } from "../../config/replacements.js";
import { type Difference, diffTrees } from "../../git/diff-trees.js";
import type { Git } from "../../git/git.js";
import { emptyTree, hashObject } from "../../git/object-id.js";
import { describeObjects, readObjects } from "../../git/read-objects.js";
import type { TreeEntry } from "../../git/trees.js";
import type { CheckedSource } from "./checker.js";

// What the manual says that the rules do to files. It is written apart from the filter on purpose.

/** Where a file goes inside its folder; undefined if it is dropped. */
export function expectedPath(path: string, { include, exclude, subdirectory, rename }: PathRules): string | undefined {
  const prefix = subdirectory && `${subdirectory}/`;
  if (!path.startsWith(prefix)) return undefined;
  const inside = path.slice(prefix.length);
  const isNamed = (patterns: PathRules["exclude"]): boolean =>
    patterns.some(({ matches }) => matches(path) || matches(inside));
  return isNamed(exclude) || (include && !isNamed(include))
    ? undefined
    : rename.reduce((name, rule) => rule.apply(name), inside);
}

/** `bytes` has one character for each byte. */
export function expectedText(bytes: string, rules: SourceConfig["replaceText"]): string {
  return rules.reduce((text, rule) => applyReplacement(rule, text) ?? text, bytes);
}

/** The manual's limit for a text file. A larger file that was imported is binary. */
const MAX_TEXT_BYTES = 256 * 1024 * 1024;

/** The id that `replaceText` gives each of the blobs that it changes. */
export async function expectedBlobs(
  git: Git,
  ids: Iterable<string>,
  { replaceText }: SourceConfig,
): Promise<Map<string, string>> {
  const blobs = await describeObjects(git, [...new Set(ids)]);
  const readable = blobs.flatMap((blob) => (blob?.type === "blob" && blob.size <= MAX_TEXT_BYTES ? blob.id : []));
  const changed = new Map<string, string>();
  await readObjects(git, readable, (data, index) => {
    if (data.subarray(0, 8192).includes(0)) return;
    const text = data.toString("latin1");
    const replaced = expectedText(text, replaceText);
    if (replaced !== text)
      changed.set(readable[index]!, hashObject(git.format, "blob", Buffer.from(replaced, "latin1")));
  });
  return changed;
}

/** Those of the blobs that the rules strip. */
export async function strippedBlobs(git: Git, ids: Iterable<string>, config: SourceConfig): Promise<Set<string>> {
  const { stripBlobIds, stripBlobsBiggerThan = Infinity } = config;
  const blobs = await describeObjects(git, [...new Set(ids)]);
  return new Set(
    blobs.flatMap((blob) =>
      blob?.type === "blob" && (stripBlobIds.has(blob.id) || blob.size > stripBlobsBiggerThan) ? blob.id : [],
    ),
  );
}

/** By the source's path, the version that a file has in place of a stripped one; undefined if it had none before. */
export type Substitutes = ReadonlyMap<string, TreeEntry | undefined>;

/** For each commit, the files that stay as they were in its first parent because their own version is stripped. */
export async function findSubstitutes({
  source: { git, config },
  raw,
}: CheckedSource): Promise<Map<string, Substitutes>> {
  const commits = [...raw.commits];
  const treeOfParent = (parents: readonly string[]): string =>
    raw.commits.get(parents[0] ?? "")?.tree ?? emptyTree(git.format);
  const diffs = await diffTrees(
    git,
    commits.map(([, { tree, parents }]) => [treeOfParent(parents), tree]),
  );
  const stripped = await strippedBlobs(git, newBlobsIn(diffs), config);
  const byCommit = new Map<string, Substitutes>();
  for (const [index, [id, { parents }]] of commits.entries()) {
    const inherited: Substitutes = byCommit.get(parents[0] ?? "") ?? new Map();
    let own: Map<string, TreeEntry | undefined> | undefined;
    for (const { before, after } of diffs[index] ?? []) {
      const path = (before ?? after)?.name ?? "";
      if (after && stripped.has(after.id))
        (own ??= new Map(inherited)).set(path, inherited.has(path) ? inherited.get(path) : before);
      else if (inherited.has(path)) (own ??= new Map(inherited)).delete(path);
    }
    byCommit.set(id, own ?? inherited);
  }
  return byCommit;
}

export function newBlobsIn(diffs: readonly (readonly Difference[])[]): string[] {
  return diffs.flatMap((differences) => differences.flatMap(({ after }) => after?.id ?? []));
}
