import { mkdir, mkdtemp, writeFile } from "node:fs/promises";
import { dirname, join, posix } from "node:path";
import type { Folder } from "../../core/folder.js";
import type { Run } from "../../core/model/run.js";
import type { CommitMaps } from "../../core/state/commit-maps.js";
import { dirIn, innerFolders, type Layouts } from "../../core/state/layouts.js";
import { formatEntriesOf } from "../../core/submodules/ownership.js";
import { withAncestry } from "../../lib/git/history/contains.js";
import { mergeCommits } from "../../lib/git/history/merge-commits.js";
import { fileOf, folderOf, mergeBases, newestCommits, treeOf } from "../../lib/git/history/revisions.js";
import { type CommitDraft, NOBODY, placeFile, placeTree, writeCommits } from "../../lib/git/history/write-commits.js";
import { deletedPaths, type Difference, diffTrees } from "../../lib/git/objects/diff-trees.js";
import { loadObject } from "../../lib/git/objects/read-objects.js";
import { isRegularFile, listFiles } from "../../lib/git/objects/trees.js";
import type { Git } from "../../lib/git/run/git.js";
import { GITMODULES } from "../../lib/gitmodules/gitmodules.js";
import type { FileChange } from "../../lib/stream/records.js";
import { toBytes } from "../../lib/text/bytes.js";
import { isDotGit, isWithin, joinPath } from "../../lib/text/paths.js";
import { findUndoneRootFiles, takeFiles } from "./root-files.js";

export interface FolderMerge {
  /** What the merge changes in our commit. `.gitmodules` here holds only this source's entries. */
  readonly changes: readonly Difference[];
  readonly conflicts: readonly string[];
  readonly isClean: boolean;
  /** Whether the two commits have any history in common. */
  readonly isRelated: boolean;
  /** Whether the folder was elsewhere in a merge base. */
  readonly spansMove: boolean;
  /** The files that one side has and the result does not. */
  readonly deleted: readonly string[];
}

/**
 * Merges one source's folder and nothing else. Given whole commits, git would take a file of another source for a renamed
 * one of this source, and write into it. So it is given scratch commits that hold only the folder.
 */
export class FolderMerger {
  readonly #git: Git;

  constructor(
    private readonly run: Run,
    private readonly layouts: Layouts,
    readonly folder: Folder,
    private readonly maps: CommitMaps,
    /** A commit that counts as merged, as people have squashed or rebased its changes. */
    private readonly squashed?: string,
    /** Their side is an aligning commit, which starts from what was squashed, whatever else its images descend from. */
    private readonly isAligned = false,
  ) {
    this.#git = run.staging.git;
  }

  /** Both sides have the changes of the `common` commits, although only one has them among its ancestors. */
  async merge(ours: string, theirs: string, common: readonly string[] = []): Promise<FolderMerge> {
    const git = this.#git;
    const drafts: CommitDraft[] = [];
    const bases = await newestCommits(git, [...(await this.#findBases(ours, theirs)), ...common]);
    const parents = await this.#addBases(bases, drafts);
    const ourFolder = [
      ...(await this.#isolate(ours, this.layouts.current)),
      ...(await this.#hideHoistedFiles(ours, theirs)),
    ];
    drafts.push(
      scratchCommit("ours", parents, ourFolder),
      scratchCommit("theirs", parents, await this.#isolate(theirs)),
    );
    const pair = [...(await writeCommits(git, drafts)).values()].slice(-2);

    const { tree, conflicts, isClean } = await mergeCommits(
      git,
      pair[0]!,
      pair[1]!,
      await this.#checkOutAttributes(ours),
    );
    const [changes = [], theirChanges = []] = await diffTrees(git, [
      [await treeOf(git, pair[0]), tree],
      [await treeOf(git, pair[1]), tree],
    ]);
    const { name, dir } = this.folder;
    return {
      changes,
      conflicts,
      isClean,
      isRelated: bases.length > 0,
      spansMove: bases.some((base) => dirIn(this.layouts.of(base), name) !== dir),
      deleted: deletedPaths([...changes, ...theirChanges]),
    };
  }

  async #findBases(ours: string, theirs: string): Promise<string[]> {
    const { squashed } = this;
    const bases = await mergeBases(this.#git, theirs, squashed ? [ours, squashed] : [ours]);
    const [start] = squashed && this.isAligned ? await mergeBases(this.#git, theirs, [squashed]) : [];
    return withAncestry(this.#git, (contains) =>
      bases.filter((base) => !this.#isBorrowed(base) && (!start || contains(base, start))),
    );
  }

  /** Where hashes are kept, a fork's commit can be in the output through another source, and have reached only that one's folder. */
  #isBorrowed(commit: string): boolean {
    return this.maps.sourcesWith(commit).some((name) => name !== this.folder.name);
  }

  /** Adds a scratch commit for each merge base. Where there are several, git merges them first, and needs their bases too. */
  async #addBases(bases: readonly string[], drafts: CommitDraft[]): Promise<string[]> {
    const [first, ...others] = bases;
    const parents =
      first && others.length > 0 ? await this.#addBases(await mergeBases(this.#git, first, others), drafts) : [];
    const marks: string[] = [];
    for (const base of bases) marks.push(`:${drafts.push(scratchCommit(base, parents, await this.#isolate(base)))}`);
    return marks;
  }

  /** The changes that give an empty tree this source's part of a commit, in its present folder. */
  async #isolate(commit: string, layout = this.layouts.of(commit)): Promise<FileChange[]> {
    const git = this.#git;
    const { name, dir } = this.folder;
    const hasFilesAtRoot = !this.run.shape.rewritesCommits && this.maps.of(name).has(commit);
    const tree = await folderOf(git, commit, hasFilesAtRoot ? "" : dirIn(layout, name));
    const entries = hasFilesAtRoot
      ? ""
      : await formatEntriesOf(git, await fileOf(git, commit, GITMODULES), name, this.run.folders);
    return [
      placeTree(dir, tree, git.format),
      ...innerFolders(layout, name).map((inner): FileChange => ({ type: "delete", path: joinPath(dir, inner) })),
      entries ? placeFile(GITMODULES, toBytes(entries)) : { type: "delete", path: GITMODULES },
    ];
  }

  /** A hoisted file lies in the folder of a source at the root, but is nobody's edit. The merge must leave it to the hoist. */
  async #hideHoistedFiles(ours: string, theirs: string): Promise<FileChange[]> {
    const paths = await findUndoneRootFiles(this.run, this.folder, theirs);
    for (const [path, blob] of Object.entries((this.folder.dir === "" && this.run.output?.stored?.state.hoisted) || {}))
      if ((await fileOf(this.#git, ours, path)) === blob) paths.push(path);
    return takeFiles(this.#git, theirs, paths);
  }

  /** Only in a work tree does every version of git read `.gitattributes`. This makes one with the files that bear on the folder. */
  async #checkOutAttributes(commit: string): Promise<string> {
    const workTree = await mkdtemp(this.run.session.path("attributes-"));
    for (const file of await listFiles(this.#git, commit)) {
      if (posix.basename(file.name) !== ".gitattributes" || !isRegularFile(file)) continue;
      const folder = file.name.slice(0, -"/.gitattributes".length);
      const applies = isWithin(folder, this.folder.dir) || isWithin(this.folder.dir, folder);
      const leavesWorkTree = file.name.split(/[/\\]/).some((part) => part === ".." || isDotGit(part));
      if (!applies || leavesWorkTree) continue;
      await mkdir(toBytes(dirname(join(workTree, file.name))), { recursive: true });
      await writeFile(toBytes(join(workTree, file.name)), await loadObject(this.#git, file.id));
    }
    return workTree;
  }
}

function scratchCommit(message: string, parents: readonly string[], changes: FileChange[]): CommitDraft {
  return { parents, committer: NOBODY, message, changes, startsEmpty: true };
}
