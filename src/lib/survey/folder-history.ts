import type { EntrySpan } from "../git/format/tree-spans.js";
import type { FoundEntry } from "./object-list.js";

export interface FolderEntry extends FoundEntry {
  /** The name's bytes, with a slash after a folder's. Git sorts a tree by this. */
  readonly sortKey: string;
  /** Counts the folder's distinct entries, from 1. */
  readonly number: number;
}

/** A tree, and how it differs from the version before it. */
export interface FolderVersion {
  readonly id: string;
  /** It is sorted and has standard modes, as git would write it. */
  readonly isCanonical: boolean;
  readonly removed: readonly FolderEntry[];
  readonly added: readonly FolderEntry[];
}

/** Every tree that one path has had, as changes from one to the next. That takes far less memory than the trees. */
export class FolderHistory {
  /** By their bytes in a tree. */
  readonly #entries = new Map<string, FolderEntry>();
  readonly #removed: FolderEntry[] = [];
  readonly #added: FolderEntry[] = [];
  /** For each tree, how long those two lists were once it was complete. */
  readonly #versions: { id: string; isCanonical: boolean; removed: number; added: number }[] = [];

  constructor(readonly path: string) {}

  /** `name` has one character for each byte. */
  added(data: Buffer, { start, end }: EntrySpan, found: FoundEntry, name: string): void {
    const bytes = data.toString("latin1", start, end);
    let entry = this.#entries.get(bytes);
    if (!entry) {
      const { path, kind, mode, id, specialName, root } = found;
      const sortKey = kind === "folder" ? `${name}/` : name;
      entry = { path, kind, mode, id, specialName, root, sortKey, number: this.#entries.size + 1 };
      this.#entries.set(bytes, entry);
    }
    this.#added.push(entry);
  }

  removed(data: Buffer, { start, end }: EntrySpan): void {
    this.#removed.push(this.#entries.get(data.toString("latin1", start, end))!);
  }

  /** Records that the changes so far add up to this tree. */
  completed(id: string, isCanonical: boolean): void {
    this.#versions.push({ id, isCanonical, removed: this.#removed.length, added: this.#added.length });
  }

  /** How many versions it has. */
  get length(): number {
    return this.#versions.length;
  }

  get isCanonical(): boolean {
    return this.#versions.every(({ isCanonical }) => isCanonical);
  }

  trees(): string[] {
    return this.#versions.map(({ id }) => id);
  }

  /** Each distinct entry, once. */
  entries(): Iterable<FolderEntry> {
    return this.#entries.values();
  }

  *versions(): Generator<FolderVersion> {
    let last = { removed: 0, added: 0 };
    for (const version of this.#versions) {
      const removed = this.#removed.slice(last.removed, version.removed);
      yield { ...version, removed, added: this.#added.slice(last.added, version.added) };
      last = version;
    }
  }
}

/** What the survey has read. `rootOf` gives a commit's tree as `folders` has it, before any repair. */
export interface KnownTrees {
  readonly folders: readonly FolderHistory[];
  readonly rootOf: (commit: string) => string;
}
