import { append, groupBy } from "../../lib/collections.js";
import { MergeReposError } from "../../lib/errors.js";
import type { Commits, SourceCommit } from "../../lib/git/format/commit.js";
import type { PathChange } from "../../lib/git/history/export-changes.js";
import { mustGet } from "../../lib/maps.js";
import { quote } from "../../lib/text/display.js";
import { isWithin, parentFolders } from "../../lib/text/paths.js";

/** A change to a source's path, and the path that the file has in the output. */
export interface PlacedChange extends PathChange {
  target: string;
}

/** The files of one commit, by their paths in the source and in the output. */
export class FileState<T extends PlacedChange> {
  readonly files = new Map<string, T>();
  /** The paths of the output at which something has changed since a caller last cleared this. */
  readonly touched = new Set<string>();
  /** The files that land on each path of the output. */
  readonly #byTarget = new Map<string, T[]>();
  /** How many files are below each folder of the output. */
  readonly #folders = new Map<string, number>();

  /** The files that land on a path. */
  at(target: string): T[] {
    return this.#byTarget.get(target) ?? [];
  }

  /** The other files that land on this one's path, on one of its folders, or below it. */
  rivalsOf(file: T): T[] {
    const { target } = file;
    const below = this.#folders.get(target)
      ? [...this.files.values()].filter((other) => isWithin(other.target, target))
      : this.at(target);
    return [...below, ...parentFolders(target).flatMap((folder) => this.at(folder))].filter((other) => other !== file);
  }

  /** Puts a file at a source's path, or with undefined removes it. Returns what was there. */
  set(path: string, file: T | undefined): T | undefined {
    const old = this.files.get(path);
    const landed = file && old?.target === file.target ? this.at(file.target) : undefined;
    // Nearly all changes are of this kind.
    if (file && landed?.length === 1) {
      landed[0] = file;
      this.touched.add(file.target);
      this.files.set(path, file);
      return old;
    }
    if (old) {
      this.touched.add(old.target);
      this.#byTarget.set(
        old.target,
        this.at(old.target).filter((other) => other !== old),
      );
      if (old.target !== file?.target) this.#countFolders(old.target, -1);
    }
    if (file) {
      this.touched.add(file.target);
      append(this.#byTarget, file.target, file);
      if (old?.target !== file.target) this.#countFolders(file.target, 1);
      this.files.set(path, file);
    } else this.files.delete(path);
    return old;
  }

  #countFolders(target: string, step: number): void {
    for (const folder of parentFolders(target)) this.#folders.set(folder, (this.#folders.get(folder) ?? 0) + step);
  }
}

export interface CommitVisit<T extends PlacedChange> {
  commit: SourceCommit;
  changes: T[];
  /** For each change, the file that it replaced or removed. */
  replaced: (T | undefined)[];
  state: FileState<T>;
}

/**
 * Visits each commit with its whole state. A commit's changes are against its first parent, so going down the tree of
 * first parents, and undoing them on the way back, needs one state for the whole history.
 */
export function* walkStates<T extends PlacedChange>(
  commits: Commits,
  changesOf: ReadonlyMap<string, T[]>,
): Generator<CommitVisit<T>> {
  const children = groupBy(commits.values(), (commit) => commit.parents[0]);
  const state = new FileState<T>();
  const stack: (SourceCommit | CommitVisit<T>)[] = [...(children.get(undefined) ?? [])];
  for (let next; (next = stack.pop());) {
    if ("state" in next) {
      for (let at = next.changes.length - 1; at >= 0; at--) state.set(next.changes[at]!.path, next.replaced[at]);
      continue;
    }
    const changes = mustGet(changesOf, next.id);
    const replaced = changes.map((change) => state.set(change.path, change.file && change));
    const visit = { commit: next, changes, replaced, state };
    yield visit;
    stack.push(visit);
    for (const child of children.get(next.id) ?? []) stack.push(child);
  }
}

/** Throws if a file that the commit writes lands on the path of a different one, or on one of its folders. */
export function requireNoClash({ commit, changes, replaced, state }: CommitVisit<PlacedChange>): void {
  for (const [index, { target: path, file }] of changes.entries()) {
    const landed = file ? state.at(path) : [];
    const first = landed[0];
    if (!first?.file || (landed.length === 1 && replaced[index]?.target === path)) continue;
    const { mode, id } = first.file;
    const rival = state
      .rivalsOf(first)
      .find(({ target, file }) => target !== path || file?.id !== id || file.mode !== mode);
    if (!rival) continue;
    const clash = `${quote(first.path)} and ${quote(rival.path)} would both get the path ${quote(path.length < rival.target.length ? path : rival.target)}`;
    throw new MergeReposError("filter", `${clash} in commit ${commit.id}. Exclude or rename one of them.`);
  }
}
