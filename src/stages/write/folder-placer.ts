import type { FastImport } from "../../git/fast-import.js";
import { placeTree } from "../../git/write-commits.js";
import { mustGet } from "../../maps.js";
import type { FilteredHistory } from "../../model/filtered.js";
import type { GeneratedMerge, Image, NewCommit, OutputCommit } from "../../model/plan.js";
import type { Run } from "../../model/run.js";
import type { FileChange } from "../../stream/records.js";
import { GITMODULES } from "../../submodules/gitmodules.js";
import { RootGitmodules, type TakenFile } from "../../submodules/root-file.js";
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
    this.#gitmodules = new RootGitmodules(
      run.staging.git,
      run.folders,
      submodules,
      new Set(run.output?.stored?.maps.keys()),
    );
  }

  /** The commit's parents and base must have been written. */
  changesFor(commit: NewCommit): Promise<FileChange[]> {
    return commit.kind === "image" ? this.#forImage(commit) : this.#forMerge(commit);
  }

  async #forImage({ folder, commit, parents, base, previousTree }: Image): Promise<FileChange[]> {
    const parentHasBase = previousTree !== undefined || parents[0] === base;
    const changes = parentHasBase || folder.dir === "" ? [] : [this.#place("", await this.#rootTree(base))];
    changes.push(this.#place(folder.dir, commit.tree));
    // Placing a folder overwrites the other sources' folders inside it.
    for (const dir of mustGet(this.run.nesting, folder.dir))
      changes.push(this.#place(dir, await this.#treeAt(base, dir)));
    const baseFile = (): Promise<string | undefined> => this.#gitmodulesOf(base);
    return changes.concat(await this.#gitmodules.changesForImage(folder, commit.tree, previousTree, baseFile));
  }

  async #forMerge({ base, takes }: GeneratedMerge): Promise<FileChange[]> {
    const { shape, nesting } = this.run;
    const trees = new Map<string, string | undefined>();
    const files: TakenFile[] = [];
    for (const { folder, from } of takes) {
      trees.set(folder.dir, await this.#treeAt(from, shape.rewritesCommits ? folder.dir : ""));
      files.push({ folder, blob: await this.#gitmodulesOf(from) });
    }
    for (const dir of [...trees.keys()].flatMap((outer) => mustGet(nesting, outer)))
      if (!trees.has(dir)) trees.set(dir, await this.#treeAt(base, dir));
    const outerFirst = [...trees].sort(([a], [b]) => a.length - b.length);
    return [
      this.#place("", await this.#rootTree(base)),
      ...outerFirst.map(([dir, tree]) => this.#place(dir, tree)),
      ...(await this.#gitmodules.changesForMerge(await this.#gitmodulesOf(base), files, !shape.rewritesCommits)),
    ];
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
