import type { EntryKind } from "../git/objects/trees.js";
import { mustGet } from "../maps.js";
import { throwDamaged } from "./damage.js";
import type { SpecialEntry } from "./special-files.js";

export interface ListedObject {
  id: string;
  isTree: boolean;
  /** One path at which this object appears in `root`. */
  path: string;
  /** The root tree of a commit, or a tagged tree, that contains this object. */
  root: string;
}

export interface ObjectList {
  /** Every tree and blob, once. */
  objects: ListedObject[];
  /** Where objects appear besides their path in `objects`, and where submodules are. Below a tree's second path, nothing is listed. */
  otherPaths: Pick<ListedObject, "id" | "path">[];
  /** The trees that are not as git would write them, and the trees that contain one of those. */
  irregularTrees: ListedObject[];
  /** The entries that git treats specially, once for each combination of name, mode and id. */
  specialEntries: SpecialEntry[];
}

/** One version of one file or subfolder. */
export interface FoundEntry {
  readonly path: string;
  readonly kind: EntryKind;
  /** The standard spelling of its mode. */
  readonly mode: string;
  readonly id: string;
  /** Its name, if git treats that specially. */
  readonly specialName: string | undefined;
  /** The root tree of a commit, or a tagged tree, that has this entry. */
  readonly root: string;
}

/** Gathers the entries of trees into an `ObjectList`. */
export class ObjectLister {
  readonly #objects = new Map<string, ListedObject>();
  readonly #otherPaths = new Map<string, Pick<ListedObject, "id" | "path">>();
  readonly #special = new Map<string, SpecialEntry>();

  constructor(roots: Iterable<string>) {
    for (const id of roots) this.addRoot(id);
  }

  addRoot(id: string): void {
    const listed = this.#objects.get(id);
    if (listed?.path) this.#otherPaths.set(`${id} ${listed.path}`, { id, path: listed.path });
    this.#objects.set(id, { id, isTree: true, path: "", root: id });
  }

  /** Says what about the entry is new: its object, only its path, or nothing. A submodule has no object here. */
  add({ path, kind, mode, id, specialName: name, root }: FoundEntry): "object" | "path" | undefined {
    if (name !== undefined) {
      const key = `${id} ${mode} ${name}`;
      if (!this.#special.has(key)) this.#special.set(key, { name, kind, id, path, root });
    }
    if (kind !== "submodule") {
      const isTree = kind === "folder";
      const listed = this.#objects.get(id);
      if (!listed) {
        this.#objects.set(id, { id, isTree, path, root });
        return "object";
      }
      if (listed.isTree !== isTree) throwDamaged(`${id} is named both as a tree and as a file`);
      if (listed.path === path) return undefined;
    }
    const key = `${id} ${path}`;
    if (this.#otherPaths.has(key)) return undefined;
    this.#otherPaths.set(key, { id, path });
    return "path";
  }

  /** An object that has been added. */
  get(id: string): ListedObject {
    return mustGet(this.#objects, id);
  }

  finish(irregularTrees: Iterable<ListedObject> = []): ObjectList {
    return {
      objects: [...this.#objects.values()],
      otherPaths: [...this.#otherPaths.values()],
      irregularTrees: [...irregularTrees],
      specialEntries: [...this.#special.values()],
    };
  }
}
