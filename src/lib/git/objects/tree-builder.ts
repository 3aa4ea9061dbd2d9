import { toByteString } from "../../text/bytes.js";
import { EditedTree, type TreeEdit } from "../format/edited-tree.js";
import { hashObject } from "../format/object-id.js";
import type { ObjectBatch } from "./object-batch.js";
import { MODE } from "./trees.js";

/** A name in a folder. The root has no place. */
interface Place {
  readonly folder: Folder;
  readonly name: string;
}

interface Folder {
  readonly path: string;
  readonly place: Place | undefined;
  readonly tree: EditedTree;
  /** What has changed since it was written: its entries by their sort keys, and the folders in it. */
  readonly edits: Map<string, TreeEdit>;
  readonly inner: Set<Folder>;
  /** Undefined while it is empty. */
  id: string | undefined;
}

/** Holds one tree in memory, and writes version after version of it. Each folder is stored as a delta from its last version. */
export class TreeBuilder {
  readonly #places = new Map<string, Place>();
  readonly #folders = new Map<string, Folder>();

  /** `isStored` is told of each new version of a folder, and may say that git has that tree already. */
  constructor(
    private readonly batch: ObjectBatch,
    private readonly isStored: (id: string, path: string) => boolean = () => false,
  ) {}

  /** Sets or removes a file. With `isFolder` it is a whole tree, in which nothing else may be set. */
  set(path: string, entry: TreeEdit["entry"], isFolder = false): void {
    const { folder, name } = this.#placeOf(path);
    const sortKey = isFolder ? `${name}/` : name;
    folder.edits.set(sortKey, { sortKey, entry });
    for (let inner = folder; inner.place; inner = inner.place.folder) inner.place.folder.inner.add(inner);
  }

  /** Returns the root's id, or undefined if it is empty. */
  write(): string | undefined {
    return this.#write(this.#folderAt(""));
  }

  #write(folder: Folder): string | undefined {
    const { edits, tree, path } = folder;
    for (const inner of folder.inner) {
      const [before, id] = [inner.id, this.#write(inner)];
      const sortKey = `${inner.place!.name}/`;
      if (id !== before) edits.set(sortKey, { sortKey, entry: id === undefined ? id : { mode: MODE.folder, id } });
    }
    folder.inner.clear();
    if (edits.size === 0) return folder.id;
    const delta = tree.apply([...edits.values()]);
    edits.clear();
    if (tree.bytes.length === 0) return (folder.id = undefined);
    const id = hashObject(this.batch.format, "tree", tree.bytes);
    if (!this.isStored(id, path)) this.batch.addVersion(id, tree.bytes, folder.id, delta);
    return (folder.id = id);
  }

  #placeOf(path: string): Place {
    let place = this.#places.get(path);
    if (place) return place;
    const slash = path.lastIndexOf("/");
    place = { folder: this.#folderAt(path.slice(0, Math.max(slash, 0))), name: toByteString(path.slice(slash + 1)) };
    this.#places.set(path, place);
    return place;
  }

  #folderAt(path: string): Folder {
    let folder = this.#folders.get(path);
    if (folder) return folder;
    const place = path === "" ? undefined : this.#placeOf(path);
    folder = { path, place, tree: new EditedTree(), edits: new Map(), inner: new Set(), id: undefined };
    this.#folders.set(path, folder);
    return folder;
  }
}
