import type { Git } from "../git/git.js";
import { emptyTree, idBytes } from "../git/object-id.js";
import { readObjects } from "../git/read-objects.js";
import { type EntrySpan, idAt, nameAt } from "../git/tree-spans.js";
import { entryKind } from "../git/trees.js";
import type { OnStep } from "../runtime/progress.js";
import { joinPath } from "../text/paths.js";
import type { Commits } from "../model/commit.js";
import { throwDamaged, explainMissing } from "./damage.js";
import { rootsOf } from "./roots.js";
import { type SpecialEntry, specialName } from "./special-files.js";
import { SubfolderLog, withHolders } from "./subfolder-log.js";
import { type EntryVisitor, TreeSeries } from "./tree-series.js";

export interface ListedObject {
  id: string;
  isTree: boolean;
  /** One that it has in `root`. */
  path: string;
  /** A commit's or tag's tree that holds it. */
  root: string;
}

export interface TreeSurvey {
  /** Every tree and blob, once. */
  objects: ListedObject[];
  /** Trees that are not as git would write them, and the trees that hold one of those. */
  suspects: ListedObject[];
  /** Each distinct one. */
  special: SpecialEntry[];
  /** The `.gitmodules` file of each root that has one. */
  gitmodules: Map<string, string>;
}

interface Folder {
  series: TreeSeries;
  log: SubfolderLog<ListedObject>;
}

/** Reads every tree of the commits and of the tagged trees once, depth by depth. A missing tree is an error. */
export async function surveyTrees(
  git: Git,
  commits: Commits,
  tagged: readonly string[],
  onStep: OnStep,
): Promise<TreeSurvey> {
  // An empty root becomes no folder at all, so the output would not reach it.
  const roots = rootsOf(commits, tagged).filter((id) => id !== emptyTree(git.format));
  return new Surveyor(git, roots, onStep).run();
}

class Surveyor implements EntryVisitor {
  readonly #objects = new Map<string, ListedObject>();
  readonly #special = new Map<string, SpecialEntry>();
  readonly #gitmodules = new Map<string, string>();
  readonly #irregular: ListedObject[] = [];
  readonly #logs: Folder["log"][] = [];
  /** In the order of reading. Each tree adds its new subfolders. */
  readonly #trees: ListedObject[];

  // The tree that is being read, its folder's log, and the `.gitmodules` files that the root has by now.
  #tree!: ListedObject;
  #log!: Folder["log"];
  readonly #rootModules: string[] = [];

  constructor(
    private readonly git: Git,
    roots: string[],
    private readonly onStep: OnStep,
  ) {
    this.#trees = roots.map((id) => ({ id, isTree: true, path: "", root: id }));
    for (const tree of this.#trees) this.#objects.set(tree.id, tree);
  }

  async run(): Promise<TreeSurvey> {
    const trees = this.#trees;
    for (let done = 0; done < trees.length;) {
      const folders = new Map<string, Folder>();
      const ids = trees.slice(done).map(({ id }) => id);
      await readObjects(this.git, ids, (data, _, type) => {
        if (done % 1024 === 0) this.onStep("trees", done, trees.length);
        const tree = trees[done++]!;
        if (type !== "tree") throwDamaged(`${tree.id} is named as a tree, but is a ${type}`);
        this.#read(tree, data, folders);
      }).catch(explainMissing);
    }
    return {
      objects: [...this.#objects.values()],
      suspects: [...withHolders(this.#irregular, this.#logs)],
      special: [...this.#special.values()],
      gitmodules: this.#gitmodules,
    };
  }

  added(data: Buffer, entry: EntrySpan): void {
    const { path, root } = this.#tree;
    const kind = entryKind(entry.mode);
    const id = idAt(data, entry);
    const name = specialName(data, entry);
    if (name !== undefined) {
      const key = `${id} ${entry.mode} ${name}`;
      if (!this.#special.has(key)) this.#special.set(key, { name, kind, id, path: joinPath(path, name), root });
      if (this.#isRootModules(data, entry)) this.#rootModules.push(id);
    }
    if (kind === "submodule") return;

    const isTree = kind === "folder";
    let object = this.#objects.get(id);
    if (!object) {
      object = { id, isTree, path: joinPath(path, nameAt(data, entry)), root };
      this.#objects.set(id, object);
      if (isTree) this.#trees.push(object);
    } else if (object.isTree !== isTree) {
      throwDamaged(`${id} is named both as a tree and as a file`);
    }
    if (isTree) this.#log.gained(object);
  }

  removed(data: Buffer, entry: EntrySpan): void {
    if (entryKind(entry.mode) === "folder") this.#log.lost(this.#objects.get(idAt(data, entry))!);
    else if (this.#isRootModules(data, entry))
      this.#rootModules.splice(this.#rootModules.indexOf(idAt(data, entry)), 1);
  }

  #read(tree: ListedObject, data: Buffer, folders: Map<string, Folder>): void {
    let folder = folders.get(tree.path);
    if (!folder) {
      folder = { series: new TreeSeries(idBytes(this.git.format)), log: new SubfolderLog() };
      folders.set(tree.path, folder);
      this.#logs.push(folder.log);
    }
    this.#tree = tree;
    this.#log = folder.log;
    const form = folder.series.next(data, this);
    if (form === "unreadable") throwDamaged(`the tree ${tree.id} cannot be parsed`);
    if (form === "irregular") this.#irregular.push(tree);
    folder.log.reached(tree);
    if (tree.path === "" && this.#rootModules.length > 0) this.#gitmodules.set(tree.id, this.#rootModules.at(-1)!);
  }

  #isRootModules(data: Buffer, entry: EntrySpan): boolean {
    return this.#tree.path === "" && entryKind(entry.mode) === "file" && specialName(data, entry) === ".gitmodules";
  }
}
