import type { Commits } from "../git/format/commit.js";
import { emptyTree, formatOf } from "../git/format/object-id.js";
import type { ChangesByCommit, PathChange } from "../git/history/export-changes.js";
import { mustGet } from "../maps.js";
import type { FolderEntry, FolderHistory, KnownTrees } from "./folder-history.js";

/** Lists what each commit changes, as fast-export would. The `whole` folders are listed like files. */
export function listChanges(
  commits: Commits,
  { folders, rootOf }: KnownTrees,
  whole: ReadonlyMap<string, unknown>,
): ChangesByCommit {
  const opened = folders.filter(({ path }) => !whole.has(path));
  const indexes = new Map(opened.map((folder) => [folder.path, new FolderIndex(folder)]));
  // The survey leaves out an empty root.
  const treeOf = (commit: string | undefined): string | undefined => {
    const root = commit && rootOf(commit);
    return root && root !== emptyTree(formatOf(root)) ? root : undefined;
  };
  const changes = new Map<string, PathChange[]>();
  for (const { id, parents } of commits.values()) {
    const [deleted, written]: [PathChange[], PathChange[]] = [[], []];
    const compare = (path: string, from: string | undefined, to: string | undefined): void => {
      for (const [before, after] of from === to ? [] : mustGet(indexes, path).compare(from, to)) {
        const entry = (after ?? before)!;
        if (entry.kind === "folder" && !whole.has(entry.path)) compare(entry.path, before?.id, after?.id);
        else if (!after) deleted.push({ path: entry.path, file: undefined });
        else if (after.id !== before?.id || after.mode !== before.mode) written.push({ path: entry.path, file: after });
      }
    };
    compare("", treeOf(parents[0]), treeOf(id));
    changes.set(id, deleted.concat(written));
  }
  return changes;
}

/** Compares any two versions of a folder. A version is a row of numbers: for each name that the folder has ever had, its entry. */
class FolderIndex {
  /** The number 0 stands for no entry. */
  readonly #entries: (FolderEntry | undefined)[];
  /** All the changes in order, each as a name's number and an entry's. */
  readonly #log: number[] = [];
  /** A version is an earlier row, with a part of the log applied. */
  readonly #versions = new Map<string | undefined, { row: Int32Array; start: number; end: number }>();
  readonly #rows: [Int32Array, Int32Array];

  constructor(folder: FolderHistory) {
    this.#entries = [undefined, ...folder.entries()];
    const keys = [...new Set(Array.from(folder.entries(), ({ sortKey }) => sortKey))].sort();
    const names = new Map(keys.map((key, index) => [key, index]));
    const nameOf = Int32Array.from(this.#entries, (entry) => (entry ? mustGet(names, entry.sortKey) : 0));
    this.#rows = [new Int32Array(keys.length), new Int32Array(keys.length)];

    let last = { row: new Int32Array(keys.length) as Int32Array, start: 0, end: 0 };
    this.#versions.set(undefined, last);
    for (const { id, removed, added } of folder.versions()) {
      for (const { number } of removed) this.#log.push(nameOf[number]!, 0);
      for (const { number } of added) this.#log.push(nameOf[number]!, number);
      last = { row: last.row, start: last.start, end: this.#log.length };
      this.#versions.set(id, last);
      // So the rows together are about as large as the log, and no version takes longer to make than a row to compare.
      if (last.end - last.start > keys.length / 2)
        last = { row: this.#fill(new Int32Array(keys.length), id), start: last.end, end: last.end };
    }
  }

  /** The entries that differ, in git's order. */
  compare(from: string | undefined, to: string | undefined): (FolderEntry | undefined)[][] {
    const before = this.#fill(this.#rows[0], from);
    const after = this.#fill(this.#rows[1], to);
    const pairs = [];
    for (let name = 0; name < before.length; name++)
      if (before[name] !== after[name]) pairs.push([this.#entries[before[name]!], this.#entries[after[name]!]]);
    return pairs;
  }

  #fill(into: Int32Array, id: string | undefined): Int32Array {
    const { row, start, end } = mustGet(this.#versions, id);
    const log = this.#log;
    into.set(row);
    for (let at = start; at < end; at += 2) into[log[at]!] = log[at + 1]!;
    return into;
  }
}
