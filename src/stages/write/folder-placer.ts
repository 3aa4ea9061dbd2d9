import { type Folder, type FolderModules, RootModules } from "../../submodules/root-file.js";
import { rewritesTrees } from "../filter/rewrite-trees.js";
import type { FastImport } from "../../git/fast-import.js";
import type { Git } from "../../git/git.js";
import { emptyTree, hashObject } from "../../git/object-id.js";
import { MODE } from "../../git/trees.js";
import type { Submodule } from "../../submodules/gitmodules.js";
import type { FileChange } from "../../stream/records.js";
import { type Nesting, nestingOf } from "../../text/paths.js";
import type { Image, GeneratedMerge, NewCommit, OutputCommit } from "../../model/plan.js";
import type { Planned } from "../plan/plan-history.js";
import { TimelineFolders } from "./fork-placer.js";

const GITMODULES = ".gitmodules";

/** How fast-import knows a commit. */
export function refOf(node: OutputCommit): string {
  return node.kind === "known" ? node.id : `:${node.index + 1}`;
}

export interface Placement {
  changes: FileChange[];
  /** The changes start from no files, and not from the first parent's. */
  inFull: boolean;
}

/**
 * Works out the changes that give a commit the tree of its base with its folders replaced. Whole trees are placed by
 * id, and what the base holds can be asked of fast-import, so nothing here need grow with the number of sources.
 */
export class FolderPlacer {
  readonly #modules: RootModules;
  readonly #inner: Nesting;
  readonly #empty: string;
  readonly #roots = new Map<string, string>();
  readonly #timeline: TimelineFolders | undefined;
  /** fast-import still has this one's tree at hand. */
  #lastOnSide: Image | undefined;

  constructor(
    private readonly importer: FastImport,
    private readonly git: Git,
    folders: readonly Folder[],
    private readonly options: {
      /** With `subtree`, a source's commit has its files at the root. */
      unrewritten: boolean;
      /** There is no output yet. */
      fresh: boolean;
    },
  ) {
    this.#modules = new RootModules(git, folders);
    this.#inner = nestingOf(folders);
    this.#empty = emptyTree(git.format);
    this.#timeline = options.fresh ? TimelineFolders.for(this.#inner) : undefined;
  }

  /** Call it for each commit in the order of writing. */
  async place(node: NewCommit): Promise<Placement> {
    if (node.kind === "join") return { changes: await this.#join(node), inFull: false };
    if (!node.onTimeline) {
      const goesOn = node.parents[0] === this.#lastOnSide && node.previousTree !== undefined;
      this.#lastOnSide = node;
      if (this.#timeline && !goesOn) return { changes: await this.#inFull(node, this.#timeline), inFull: true };
    }
    const changes = await this.#onFirstParent(node);
    if (node.onTimeline) this.#timeline?.record(node.rank, changes);
    return { changes, inFull: false };
  }

  async #inFull(image: Image, timeline: TimelineFolders): Promise<FileChange[]> {
    const source = image.source as Planned;
    const held = timeline.at(image.base);
    const changes = new Map<string, FileChange>(held).set(source.dir, this.#put(source.dir, image.commit.tree));
    if (!changesModules(image, held.get(source.dir)?.content as string | undefined)) return [...changes.values()];
    const file = held.get(GITMODULES)?.content as Buffer | undefined;
    const own = this.#moved(source, source.prepared.submodules.byTree.get(image.commit.tree) ?? []);
    return [...changes.values(), ...(await this.#gitmodules(file && hashObject(this.git.format, "blob", file), [own]))];
  }

  async #onFirstParent(image: Image): Promise<FileChange[]> {
    const { base, commit, previousTree } = image;
    const source = image.source as Planned;
    const continues = previousTree !== undefined || image.parents[0] === base;
    const changes = continues || source.dir === "" ? [] : [this.#put("", await this.#rootOf(base))];
    changes.push(this.#put(source.dir, commit.tree));
    for (const dir of this.#inner.get(source.dir)!) changes.push(this.#put(dir, await this.#treeAt(base, dir)));

    // Placing a source at the root overwrites the file; any other source can change it only through its own copy.
    if (source.dir !== "" && !changesModules(image, previousTree)) return changes;
    const { byTree } = source.prepared.submodules;
    // The first parent may have the file where the base has none. It is written again if any entry is left.
    if (source.dir !== "" && byTree.get(previousTree ?? "")?.length) changes.push({ type: "delete", path: GITMODULES });
    const own = byTree.get(commit.tree);
    const inPlace = source.dir === "" && !rewritesTrees(source.prepared) ? own : undefined;
    const modules = { ...this.#moved(source, own ?? []), inPlace };
    return changes.concat(await this.#gitmodules(await this.#fileAt(base, GITMODULES), [modules]));
  }

  async #join({ base, takes }: GeneratedMerge): Promise<FileChange[]> {
    const trees = new Map<string, string | undefined>();
    const modules: FolderModules[] = [];
    for (const { source, from } of takes) {
      const dir = this.options.unrewritten ? "" : source.dir;
      trees.set(source.dir, await this.#treeAt(from, dir));
      const entries = await this.#modules.read(await this.#fileAt(from, GITMODULES));
      const own = this.options.unrewritten ? this.#moved(source as Planned, entries) : { dir: source.dir, entries };
      modules.push({ ...own, inPlace: source.dir === "" ? entries : undefined });
    }
    for (const dir of [...trees.keys()].flatMap((outer) => this.#inner.get(outer)!)) {
      if (!trees.has(dir)) trees.set(dir, await this.#treeAt(base, dir));
    }
    const outerFirst = [...trees].sort(([a], [b]) => a.length - b.length);
    const placed = outerFirst.map(([dir, tree]) => this.#put(dir, tree));
    const gitmodules = await this.#gitmodules(await this.#fileAt(base, GITMODULES), modules);
    return [this.#put("", await this.#rootOf(base)), ...placed, ...gitmodules];
  }

  #put(path: string, tree: string | undefined): FileChange {
    if (tree !== undefined && tree !== this.#empty) return { type: "modify", mode: "040000", path, content: tree };
    return path === "" ? { type: "deleteall" } : { type: "delete", path };
  }

  /** `before` is the base's file. */
  async #gitmodules(before: string | undefined, replaced: FolderModules[]): Promise<FileChange[]> {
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

  async #rootOf(node: OutputCommit | undefined): Promise<string | undefined> {
    if (!node) return undefined;
    if (!this.#roots.has(refOf(node))) this.#roots.set(refOf(node), (await this.#treeAt(node, "")) ?? this.#empty);
    return this.#roots.get(refOf(node));
  }

  async #treeAt(node: OutputCommit | undefined, path: string): Promise<string | undefined> {
    const entry = node && (await this.importer.entry(refOf(node), path));
    return entry?.mode === "040000" ? entry.id : undefined;
  }

  async #fileAt(node: OutputCommit | undefined, path: string): Promise<string | undefined> {
    const entry = node && (await this.importer.entry(refOf(node), path));
    return entry?.mode.startsWith("100") ? entry.id : undefined;
  }
}

/** Whether an image's submodules may differ from those of `previousTree`, which is undefined if it is not known. */
function changesModules(image: Image, previousTree: string | undefined): boolean {
  const { prepared, earlier } = image.source as Planned;
  const { byTree } = prepared.submodules;
  if (previousTree === undefined) return earlier !== undefined || byTree.size > 0;
  return byTree.get(previousTree) !== byTree.get(image.commit.tree);
}
