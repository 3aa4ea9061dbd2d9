// What the manual says that the rules do to files. It is written apart from the filter on purpose.

import { createHash } from "node:crypto";
import { movesToLfs, type PathLimit, type PathRules, type SourceConfig } from "../../core/config/config.js";
import { applyReplacement } from "../../core/config/replacements.js";
import { anchorOf } from "../../core/state/accepted.js";
import { versionsOf } from "../../core/state/commit-maps.js";
import { emptyTree, hashObject } from "../../lib/git/format/object-id.js";
import { type Difference, diffTrees } from "../../lib/git/objects/diff-trees.js";
import { describeObjects } from "../../lib/git/objects/read-objects.js";
import { readTexts } from "../../lib/git/objects/read-texts.js";
import { listFiles, type TreeEntry } from "../../lib/git/objects/trees.js";
import type { Git } from "../../lib/git/run/git.js";
import { isPlainPointer } from "../../lib/lfs/pointers.js";
import { mapInterruptibly } from "../../lib/patterns/interruptible.js";
import type { CheckedSource } from "./checker.js";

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

/** Whether `replaceTextOnlyIn` or `stripOnlyIn` lets its rules apply to a source's path. */
export function isCovered(path: string, limit: PathLimit | undefined, { subdirectory }: PathRules): boolean {
  const inside = subdirectory && path.startsWith(`${subdirectory}/`) ? path.slice(subdirectory.length + 1) : path;
  const isNamed = (patterns: PathLimit["only"]): boolean =>
    patterns.some(({ matches }) => matches(path) || matches(inside));
  return !limit || ((limit.only.length === 0 || isNamed(limit.only)) && !isNamed(limit.except));
}

/** `bytes` has one character for each byte. */
export function expectedText(bytes: string, rules: SourceConfig["replaceText"]): string {
  return rules.reduce((text, rule) => applyReplacement(rule, text) ?? text, bytes);
}

/** The manual's limit for a text file. A larger file that was imported is binary. */
const MAX_TEXT_BYTES = 256 * 1024 * 1024;

export interface ExpectedBlobs {
  /** The id that `replaceText` gives each of the blobs that it changes. */
  readonly changed: Map<string, string>;
  /** The LFS pointers that the rules match, by the id that they would get if the rules applied to them. */
  readonly brokenPointers: Map<string, string>;
  /** With rules for LFS: the size and SHA-256 of each new version, by its id. */
  readonly digests: Map<string, string>;
}

export async function expectedBlobs(git: Git, ids: Iterable<string>, config: SourceConfig): Promise<ExpectedBlobs> {
  const { replaceText } = config;
  const blobs = await describeObjects(git, [...new Set(ids)]);
  const readable = blobs.flatMap((blob) => (blob?.type === "blob" && blob.size <= MAX_TEXT_BYTES ? blob.id : []));
  const result: ExpectedBlobs = { changed: new Map(), brokenPointers: new Map(), digests: new Map() };
  await readTexts(git, readable, async (batch) => {
    await mapInterruptibly(batch, git.processes.signal, ({ id, bytes }) => {
      const replaced = bytes.slice(0, 8192).includes("\0") ? bytes : expectedText(bytes, replaceText);
      if (replaced === bytes) return;
      const newId = hashObject(git.format, "blob", Buffer.from(replaced, "latin1"));
      if (isPlainPointer(bytes)) result.brokenPointers.set(newId, id);
      else result.changed.set(id, newId);
      if (movesToLfs(config))
        result.digests.set(
          newId,
          `${replaced.length} ${createHash("sha256").update(replaced, "latin1").digest("hex")}`,
        );
    });
  });
  return result;
}

/** Whether the rules strip a version that a commit writes. Without a commit: whether they do in some commit. */
export type StripTest = (file: TreeEntry, commit?: string) => boolean;

/** The test holds for these `files`. */
export async function expectedStripping(
  { source: { git, config }, record, map }: CheckedSource,
  files: readonly TreeEntry[],
): Promise<StripTest> {
  const { stripBlobIds, stripBlobsBiggerThan = Infinity, stripKeepsTip, stripOnlyIn, paths } = config;
  const first = anchorOf(record);
  const spared = new Set(stripKeepsTip ? (await listFiles(git, first.id)).map(({ id }) => id) : []);
  const blobs = await describeObjects(git, [...new Set(files.map(({ id }) => id))]);
  const large = new Set(
    blobs.flatMap((blob) => (blob?.type === "blob" && blob.size > stripBlobsBiggerThan ? blob.id : [])),
  );
  const cameLater = (commit: string | undefined): boolean =>
    stripKeepsTip && commit !== undefined && !versionsOf(map.get(commit)).some(({ run }) => run <= first.run);
  return ({ id, name }, commit) =>
    (stripBlobIds.has(id) || (large.has(id) && !spared.has(id) && !cameLater(commit))) &&
    isCovered(name, stripOnlyIn, paths);
}

/** By the source's path, the version that a file has in place of a stripped one; undefined if it had none before. */
export type Substitutes = ReadonlyMap<string, TreeEntry | undefined>;

/** For each commit, the files that stay as they were in its first parent because their own version is stripped. */
export async function findSubstitutes(checked: CheckedSource): Promise<Map<string, Substitutes>> {
  const { raw } = checked;
  const { git } = checked.source;
  const commits = [...raw.commits];
  const treeOfParent = (parents: readonly string[]): string =>
    raw.commits.get(parents[0] ?? "")?.tree ?? emptyTree(git.format);
  const diffs = await diffTrees(
    git,
    commits.map(([, { tree, parents }]) => [treeOfParent(parents), tree]),
  );
  const isStripped = await expectedStripping(checked, writtenFiles(diffs));
  const byCommit = new Map<string, Substitutes>();
  for (const [index, [id, { parents }]] of commits.entries()) {
    const inherited: Substitutes = byCommit.get(parents[0] ?? "") ?? new Map();
    let own: Map<string, TreeEntry | undefined> | undefined;
    for (const { path, before, after } of diffs[index] ?? []) {
      if (after && isStripped(after, id))
        (own ??= new Map(inherited)).set(path, inherited.has(path) ? inherited.get(path) : before);
      else if (inherited.has(path)) (own ??= new Map(inherited)).delete(path);
    }
    byCommit.set(id, own ?? inherited);
  }
  return byCommit;
}

export function writtenFiles(diffs: readonly (readonly Difference[])[]): TreeEntry[] {
  const files = [];
  for (const differences of diffs) for (const { after } of differences) if (after) files.push(after);
  return files;
}
