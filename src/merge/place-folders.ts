import { type Folder, type FolderModules, RootModules } from "../carry/submodules.js";
import { rewritesTrees } from "../filter/rewrite-trees.js";
import type { FastImport } from "../git/fast-import.js";
import type { Git } from "../git/git.js";
import { emptyTree } from "../git/object-id.js";
import { MODE } from "../git/trees.js";
import type { Submodule } from "../source/gitmodules.js";
import type { FileChange } from "../stream/records.js";
import { innerFolders } from "../text/paths.js";
import type { Image, Join, Node } from "../timeline/plan.js";
import type { Planned } from "./plan-run.js";

const GITMODULES = ".gitmodules";

/** How fast-import knows a commit. */
export function refOf(node: Node): string {
  return node.kind === "known" ? node.id : `:${node.index + 1}`;
}

/**
 * Works out the changes that turn a commit's first parent into its base with its folders replaced. Whole trees are
 * placed by id, and what the base holds is asked of fast-import, so nothing here grows with the number of sources.
 */
export class FolderPlacer {
  readonly #modules: RootModules;
  readonly #inner: Map<string, string[]>;
  readonly #empty: string;
  readonly #roots = new Map<string, string>();

  constructor(
    private readonly importer: FastImport,
    git: Git,
    folders: readonly Folder[],
    /** With `subtree`, a source's commit has its files at the root. */
    private readonly unrewritten: boolean,
  ) {
    const dirs = folders.map(({ dir }) => dir);
    this.#modules = new RootModules(git, folders);
    this.#inner = new Map(dirs.map((dir) => [dir, innerFolders(dir, dirs)]));
    this.#empty = emptyTree(git.format);
  }

  async image(image: Image): Promise<FileChange[]> {
    const { base, commit, previousTree } = image;
    const source = image.source as Planned;
    const { byTree } = source.prepared.submodules;
    const continues = previousTree !== undefined || image.parents[0] === base;
    const changes = continues || source.dir === "" ? [] : [this.#put("", await this.#rootOf(base))];
    changes.push(this.#put(source.dir, commit.tree));
    for (const dir of this.#inner.get(source.dir)!) changes.push(this.#put(dir, await this.#treeAt(base, dir)));

    // Placing a source at the root overwrites the file; any other source can change it only through its own copy.
    const own = byTree.get(commit.tree);
    const inPlace = source.dir === "" && !rewritesTrees(source.prepared) ? own : undefined;
    const unchanged =
      previousTree === undefined ? !source.earlier && byTree.size === 0 : byTree.get(previousTree) === own;
    if (source.dir === "" || !unchanged)
      changes.push(...(await this.#gitmodules(base, [{ ...this.#moved(source, own ?? []), inPlace }])));
    return changes;
  }

  async join({ base, takes }: Join): Promise<FileChange[]> {
    const trees = new Map<string, string | undefined>();
    const modules: FolderModules[] = [];
    for (const { source, from } of takes) {
      const dir = this.unrewritten ? "" : source.dir;
      trees.set(source.dir, await this.#treeAt(from, dir));
      const entries = await this.#modules.read(await this.#fileAt(from, GITMODULES));
      const own = this.unrewritten ? this.#moved(source as Planned, entries) : { dir: source.dir, entries };
      modules.push({ ...own, inPlace: source.dir === "" ? entries : undefined });
    }
    for (const dir of [...trees.keys()].flatMap((outer) => this.#inner.get(outer)!)) {
      if (!trees.has(dir)) trees.set(dir, await this.#treeAt(base, dir));
    }
    const outerFirst = [...trees].sort(([a], [b]) => a.length - b.length);
    const placed = outerFirst.map(([dir, tree]) => this.#put(dir, tree));
    return [this.#put("", await this.#rootOf(base)), ...placed, ...(await this.#gitmodules(base, modules))];
  }

  #put(path: string, tree: string | undefined): FileChange {
    if (tree !== undefined && tree !== this.#empty) return { type: "modify", mode: "040000", path, content: tree };
    return path === "" ? { type: "deleteall" } : { type: "delete", path };
  }

  async #gitmodules(base: Node | undefined, replaced: FolderModules[]): Promise<FileChange[]> {
    const before = await this.#fileAt(base, GITMODULES);
    if (before === undefined && replaced.every(({ entries }) => entries.length === 0)) return [];
    const content = await this.#modules.combine(before, replaced);
    if (content === "in place") return [];
    return [
      content === undefined
        ? { type: "delete", path: GITMODULES }
        : { type: "modify", mode: MODE.file, path: GITMODULES, content },
    ];
  }

  #moved(source: Planned, entries: Submodule[]): FolderModules {
    return {
      dir: source.dir,
      entries: entries.map((entry) => this.#modules.move(entry, source, source.prepared.submodules.url)),
    };
  }

  async #rootOf(node: Node | undefined): Promise<string | undefined> {
    if (!node) return undefined;
    if (!this.#roots.has(refOf(node))) this.#roots.set(refOf(node), (await this.#treeAt(node, "")) ?? this.#empty);
    return this.#roots.get(refOf(node));
  }

  async #treeAt(node: Node | undefined, path: string): Promise<string | undefined> {
    const entry = node && (await this.importer.entry(refOf(node), path));
    return entry?.mode === "040000" ? entry.id : undefined;
  }

  async #fileAt(node: Node | undefined, path: string): Promise<string | undefined> {
    const entry = node && (await this.importer.entry(refOf(node), path));
    return entry?.mode.startsWith("100") ? entry.id : undefined;
  }
}
