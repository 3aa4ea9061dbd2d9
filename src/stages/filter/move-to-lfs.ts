import { join } from "node:path";
import { movesToLfs } from "../../core/config/config.js";
import type { StoredSource } from "../../core/state/state.js";
import { MergeReposError } from "../../lib/errors.js";
import type { SourceCommit } from "../../lib/git/format/commit.js";
import { diffTrees } from "../../lib/git/objects/diff-trees.js";
import { loadObject } from "../../lib/git/objects/read-objects.js";
import { type Content, TreeStore } from "../../lib/git/objects/tree-store.js";
import { listFiles, MODE, type TreeEntry } from "../../lib/git/objects/trees.js";
import { GITATTRIBUTES, withLfsLines } from "../../lib/lfs/attribute-lines.js";
import { storeBlobs } from "../../lib/lfs/make-pointers.js";
import { withoutLfsAttribute } from "../../lib/lfs/pointers.js";
import { mustGet } from "../../lib/maps.js";
import { compareBytes, toText } from "../../lib/text/bytes.js";
import { chooseLfsFiles } from "./choose-lfs-files.js";
import type { FilterContext } from "./filter-context.js";
import type { FilteredFiles } from "./filter-files.js";

/** A commit's new tree, and how many of its files each pattern hands to LFS. */
interface Moved {
  readonly tree: string;
  readonly patterns: ReadonlyMap<string, number>;
}

/** Puts pointers in place of the files that `lfsPaths` and `lfsBiggerThan` take. Their contents go to the view's LFS store. */
export async function moveToLfs(
  files: FilteredFiles,
  context: FilterContext,
): Promise<FilteredFiles & Pick<StoredSource, "lfsPaths">> {
  const { git, config, tip } = context.source;
  if (!movesToLfs(config)) return files;
  const { commits } = files;
  const trees = new TreeStore(git);
  const parentOf = ({ parents }: SourceCommit): SourceCommit | undefined => commits.get(parents[0] ?? "");
  const list = await diffTrees(
    git,
    Array.from(commits.values(), (commit) => [parentOf(commit)?.tree ?? trees.empty, commit.tree]),
  );
  const diffs = new Map(Array.from(commits.keys(), (id, index) => [id, list[index]!]));
  const { kinds, sizes, crossedBy, patternOf, lfsPaths } = await chooseLfsFiles(commits, diffs, context);
  context.onStep("LFS objects");
  const texts = await storeBlobs(git, sizes, join(git.dir, "lfs"));
  const pointerTo = ({ mode, id }: TreeEntry): Content => ({ mode, id: trees.batch.add("blob", mustGet(texts, id)) });

  const moved = new Map<string, Moved>();
  for (const commit of commits.values()) {
    const parent = parentOf(commit);
    const start = parent
      ? mustGet(moved, parent.id)
      : { tree: trees.empty, patterns: new Map(kinds.map((kind) => [kind, 1])) };
    const changes = new Map(mustGet(diffs, commit.id).map((change) => [change.path, change]));
    // A merge can bring the news that a path is in LFS, and leave the file as it is.
    for (const path of parent && crossedBy(parent.id) !== crossedBy(commit.id) ? crossedBy(commit.id) : []) {
      const file = changes.has(path) ? undefined : await trees.file(commit.tree, path);
      if (file) changes.set(path, { path, before: { ...file, name: path }, after: { ...file, name: path } });
    }

    const edits = new Map<string, Content | undefined>();
    let own: Map<string, number> | undefined;
    const count = (pattern: string | undefined, step: number): void => {
      if (pattern) (own ??= new Map(start.patterns)).set(pattern, (own.get(pattern) ?? 0) + step);
    };
    for (const { path, before, after } of changes.values()) {
      const [was, is] = [parent && patternOf(before, parent.id), patternOf(after, commit.id)];
      edits.set(path, after && is ? pointerTo(after) : after);
      if (was !== is) [was, is].forEach((pattern, index) => count(pattern, index === 0 ? -1 : 1));
    }
    const patterns = own ? new Map([...own].filter(([, files]) => files > 0)) : start.patterns;
    if (own ?? (edits.has(GITATTRIBUTES) || start.tree === trees.empty))
      edits.set(GITATTRIBUTES, await writeAttributes(trees, commit, [...patterns.keys()], context));
    moved.set(commit.id, {
      tree: patterns.size > 0 && commit.tree !== trees.empty ? await trees.edit(start.tree, edits) : commit.tree,
      patterns,
    });
  }
  await trees.batch.flush();

  if (moved.get(tip)?.patterns.size) {
    const paths = (await listFiles(git, mustGet(commits, tip).tree)).flatMap((file) =>
      patternOf(file, tip) ? file.name : [],
    );
    context.warnOfPaths(
      "lfs-overruled",
      await withoutLfsAttribute(git, mustGet(moved, tip).tree, paths, join(git.dir, "lfs-index")),
      (shown) =>
        `A deeper ${GITATTRIBUTES} gives these files another filter, so they are checked out as pointers: ${shown}. Exclude or correct that file.`,
    );
  }
  const withPointers = new Map(
    Array.from(commits, ([id, commit]) => [id, { ...commit, tree: mustGet(moved, id).tree }]),
  );
  return { ...files, commits: withPointers, survey: undefined, lfsPaths };
}

async function writeAttributes(
  trees: TreeStore,
  commit: SourceCommit,
  patterns: string[],
  { source }: FilterContext,
): Promise<Content | undefined> {
  const own = await trees.entry(commit.tree, GITATTRIBUTES);
  if (patterns.length === 0) return own;
  if (own && own.mode !== MODE.file && own.mode !== MODE.executable)
    throw new MergeReposError(
      "filter",
      `${GITATTRIBUTES} is no regular file in commit ${commit.id}, so it cannot hand files to LFS. Drop it with "exclude".`,
    );
  const text = own ? toText(await loadObject(source.git, own.id)) : "";
  return { mode: own?.mode ?? MODE.file, id: trees.batch.add("blob", withLfsLines(text, patterns.sort(compareBytes))) };
}
