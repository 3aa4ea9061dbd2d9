import type { TodoItem } from "../../../core/report/report.js";

/** The files of one source, or those that people have added outside of all sources' folders. */
export interface Owner {
  /** Undefined for people's files. */
  readonly name: string | undefined;
  readonly dir: string;
  /** As paths from `dir`. */
  readonly files: readonly string[];
}

/** A file that was read, by its path from the root. */
export interface Manifest {
  readonly owner: Owner;
  readonly file: string;
  readonly dir: string;
  readonly text: string;
}

/** What a manifest declares, whatever its ecosystem calls that. */
export interface Package extends Manifest {
  /** Empty if it has none. */
  readonly name: string;
  readonly version: string;
  readonly dependencies: readonly Dependency[];
  /** It only holds a source's workspace together, and is never published. */
  readonly isContainer?: boolean;
}

/** At most one of `range`, `path` and `url` says where it comes from. */
export interface Dependency {
  readonly name: string;
  /** The versions that it takes from the default registry, as the manifest spells them. */
  readonly range?: string;
  /** A folder, as a path from the root. */
  readonly path?: string;
  readonly url?: string;
  /** Pieces of text that lead to its line, each after the one before. */
  readonly landmarks: readonly string[];
}

export interface Found<T extends Package = Package> {
  readonly packages: readonly T[];
  /** One for each manifest that could not be read. */
  readonly unreadable: readonly TodoItem[];
}

export type Place = Pick<TodoItem, "repo" | "file" | "line">;

/** The place of a checklist item in a manifest. It has a line if the landmarks are all there, in that order. */
export function placeIn({ owner, file, text }: Omit<Manifest, "dir">, ...landmarks: string[]): Place {
  let at = -1;
  for (const landmark of landmarks) if ((at = text.indexOf(landmark, at + 1)) < 0) break;
  return { repo: owner.name, file, line: at < 0 ? undefined : text.slice(0, at + 1).split("\n").length };
}

export function atRoot<T extends Package>(packages: readonly T[]): T | undefined {
  return packages.find(({ dir }) => dir === "");
}

/** Whether a package is at the top of its source's folder. */
export function isTop({ dir, owner }: Package): boolean {
  return dir === owner.dir;
}

export function isInFolder({ owner }: Manifest): boolean {
  return owner.dir !== "";
}
