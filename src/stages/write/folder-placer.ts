import type { Folder } from "../../core/folder.js";
import type { FilteredHistory } from "../../core/model/filtered.js";
import type { Run } from "../../core/model/run.js";
import type { GeneratedMerge, Image, NewCommit, OutputCommit } from "../../core/plan/plan.js";
import { dirIn, innerFolders, type Layout } from "../../core/state/layouts.js";
import { MARKERS } from "../../core/state/markers.js";
import { RootGitmodules, type TakenFile } from "../../core/submodules/root-file.js";
import type { FastImport } from "../../lib/git/history/fast-import.js";
import { placeTree } from "../../lib/git/history/write-commits.js";
import { GITMODULES } from "../../lib/gitmodules/gitmodules.js";
import { mustGet } from "../../lib/maps.js";
import type { FileChange } from "../../lib/stream/records.js";
import { isWithin, joinPath } from "../../lib/text/paths.js";
import { markOrId } from "./commit-ids.js";

/**
 * Works out the changes that turn a commit's first parent into its base with its own folders replaced. Whole trees are
 * placed by id, and fast-import is asked what a base holds, so nothing here grows with commits times sources.
 */
export class FolderPlacer {
  readonly #gitmodules: RootGitmodules;
  /** The root trees that have been asked for, by mark or id. Many branches fork from the same commit. */
  readonly #rootTrees = new Map<string, string | undefined>();

  constructor(
    private readonly importer: FastImport,
    private readonly run: Run,
    histories: readonly FilteredHistory[],
  ) {
    const submodules = new Map(histories.map(({ name, submodules }) => [name, submodules]));
    this.#gitmodules = new RootGitmodules(run.staging.git, run.folders, submodules, run.output);
  }

  /** The commit's parents and base must have been written. */
  changesFor(commit: NewCommit): Promise<FileChange[]> {
    return commit.kind === "image" ? this.#forImage(commit) : this.#forMerge(commit);
  }

  async #forImage({ folder, commit, parents, base, previousTree }: Image): Promise<FileChange[]> {
    const parentHasBase = previousTree !== undefined || parents[0] === base;
    const layout = this.#layoutOf(base);
    const formerDirs = movedAway([folder], layout);
    const changes = parentHasBase || folder.dir === "" ? [] : [this.#place("", await this.#rootTree(base))];
    changes.push(...formerDirs.map((dir) => this.#place(dir, undefined)), this.#place(folder.dir, commit.tree));
    for (const dir of this.#overwritten([folder], formerDirs, layout))
      changes.push(this.#place(dir, await this.#treeAt(base, dir)));
    changes.push(...(await this.#keepMarkers([folder], base)));
    const baseFile = (): Promise<string | undefined> => this.#gitmodulesOf(base);
    return changes.concat(await this.#gitmodules.changesForImage(folder, commit.tree, previousTree, baseFile));
  }

  async #forMerge({ base, takes }: GeneratedMerge): Promise<FileChange[]> {
    const { shape, layouts } = this.run;
    const trees = new Map<string, string | undefined>();
    const files: TakenFile[] = [];
    for (const { folder, from, aligned } of takes) {
      if (aligned) {
        trees.set(folder.dir, aligned.tree);
        files.push({ folder, tree: aligned.tree });
        continue;
      }
      const theirs = this.#layoutOf(from);
      trees.set(folder.dir, await this.#treeAt(from, shape.rewritesCommits ? dirIn(theirs, folder.name) : ""));
      files.push({ folder, blob: await this.#gitmodulesOf(from) });
      // A folder that lay inside this one then may lie elsewhere now.
      for (const inner of layouts.hasMoves && shape.rewritesCommits ? innerFolders(theirs, folder.name) : [])
        if (!trees.has(joinPath(folder.dir, inner))) trees.set(joinPath(folder.dir, inner), undefined);
    }
    const folders = takes.map(({ folder }) => folder);
    const layout = this.#layoutOf(base);
    const formerDirs = movedAway(folders, layout);
    for (const dir of this.#overwritten(folders, formerDirs, layout)) trees.set(dir, await this.#treeAt(base, dir));
    const outerFirst = [...trees].sort(([a], [b]) => a.length - b.length);
    return [
      this.#place("", await this.#rootTree(base)),
      ...formerDirs.map((dir) => this.#place(dir, undefined)),
      ...outerFirst.map(([dir, tree]) => this.#place(dir, tree)),
      ...(await this.#keepMarkers(folders, base)),
      ...(await this.#gitmodules.changesForMerge(await this.#gitmodulesOf(base), files, !shape.rewritesCommits)),
    ];
  }

  /** A source at the root would overwrite the markers. */
  async #keepMarkers(folders: readonly Folder[], base: OutputCommit | undefined): Promise<FileChange[]> {
    const tree = this.run.output && folders.some(({ dir }) => dir === "") && (await this.#treeAt(base, MARKERS));
    return tree ? [this.#place(MARKERS, tree)] : [];
  }

  /** The other sources' folders that are lost when `folders` are placed and `formerDirs` deleted, outermost first. */
  #overwritten(folders: readonly Folder[], formerDirs: readonly string[], layout: Layout): string[] {
    const { nesting, layouts } = this.run;
    const dirs = folders.map(({ dir }) => dir);
    if (layout === layouts.current)
      return dirs.flatMap((dir) => mustGet(nesting, dir)).filter((dir) => !dirs.includes(dir));
    const others = [...layout].filter(
      ([name, dir]) => !dirs.includes(dir) && !folders.some((folder) => folder.name === name),
    );
    return others
      .map(([, dir]) => dir)
      .filter((dir) => [...dirs, ...formerDirs].some((outer) => isWithin(dir, outer)))
      .sort((a, b) => a.length - b.length);
  }

  /** Where a commit has the sources' folders. One from before people moved a folder still has it in the old place. */
  #layoutOf(commit: OutputCommit | undefined): Layout {
    const { layouts, output } = this.run;
    if (!commit || !layouts.hasMoves || commit.kind === "merge") return layouts.current;
    if (commit.kind === "existing") return commit.id === output?.head ? layouts.current : layouts.of(commit.id);
    if (commit.onTimeline) return layouts.current;
    return new Map(this.#layoutOf(commit.base)).set(commit.folder.name, commit.folder.dir);
  }

  #place(path: string, tree: string | undefined): FileChange {
    return placeTree(path, tree, this.run.staging.git.format);
  }

  async #rootTree(commit: OutputCommit | undefined): Promise<string | undefined> {
    if (!commit) return undefined;
    const key = markOrId(commit);
    if (!this.#rootTrees.has(key)) this.#rootTrees.set(key, await this.#treeAt(commit, ""));
    return this.#rootTrees.get(key);
  }

  async #treeAt(commit: OutputCommit | undefined, path: string): Promise<string | undefined> {
    const entry = commit && (await this.importer.entry(markOrId(commit), path));
    return entry?.mode === "040000" ? entry.id : undefined;
  }

  async #gitmodulesOf(commit: OutputCommit | undefined): Promise<string | undefined> {
    const entry = commit && (await this.importer.entry(markOrId(commit), GITMODULES));
    return entry?.mode.startsWith("100") ? entry.id : undefined;
  }
}

/** Where a layout has those of the folders that are elsewhere now. */
function movedAway(folders: readonly Folder[], layout: Layout): string[] {
  return folders.flatMap(({ name, dir }) => (dirIn(layout, name) === dir ? [] : dirIn(layout, name)));
}
