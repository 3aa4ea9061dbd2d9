import type { Config, SourceConfig } from "../../../core/config/config.js";
import type { Folder } from "../../../core/folder.js";
import type { CommitMap } from "../../../core/state/commit-maps.js";
import type { StoredRef } from "../../../core/state/state.js";
import type { TreeEntry } from "../../../lib/git/objects/trees.js";

/** The default branch after a run's imports, as if `hoist` had never written a file. */
export interface Tip {
  readonly config: Config;
  /** In the order of the state. A source that has left the config keeps its folder, and so is among them. */
  readonly projects: readonly Project[];
  /** The regular files, by their paths from the root. Generated files are not among them, even if they were edited. */
  readonly files: ReadonlySet<string>;
  /** The generated files that people have edited or deleted. */
  readonly edited?: ReadonlySet<string>;
  /** Reads one of `files`. Any other file, or one over the limit, gives a problem. */
  readonly read: (path: string, maxBytes?: number) => Promise<FileText>;
  /** Reads what is at a path now, even if that is a generated file. It serves to see what people have already done. */
  readonly readCurrent: (path: string) => Promise<FileText>;
}

export interface ListedTip extends Tip {
  /** The tip of the written history, and all that it has, by path. */
  readonly head: string;
  readonly entries: ReadonlyMap<string, TreeEntry>;
  /** The files of the last imported commit of a source at the root. Empty if no source is there. */
  readonly rootSourceEntries: ReadonlyMap<string, TreeEntry>;
  /** Reads a file, by its path from the root, as the source last had it. */
  readonly readImported: (project: Project, path: string) => Promise<FileText>;
  /** Reads many of `files` in one batch. It passes over those that `read` would find too large. */
  readonly readEach: (paths: readonly string[], visit: (path: string, text: string) => void) => Promise<void>;
}

export interface Project extends Folder {
  /** The folders of other sources that lie directly inside this one's, as paths from the root. */
  readonly inner: readonly string[];
  /** Those of the tip's files that are in its folder and in no inner one, as paths from its folder. */
  readonly files: readonly string[];
  /** The short name of the source's default branch. */
  readonly branch: string;
  /** Undefined if the source has left the config. */
  readonly source: SourceConfig | undefined;
  /** Its other branches and its tags, with their full old and new names. */
  readonly refs: readonly StoredRef[];
  readonly map: CommitMap;
}

/** A problem is the rest of a sentence about a file, such as "is not UTF-8". */
export interface Problem {
  readonly problem: string;
  readonly line?: number;
  /** What the file says, if the problem is only its encoding or its line ends. */
  readonly decoded?: string;
}

export type FileText = { readonly text: string } | Problem;

/** The text of a file, or the empty string if it is missing, too large or binary. */
export function textOrEmpty(file: FileText): string {
  return "text" in file ? file.text : (file.decoded ?? "");
}

export async function textAt(tip: Tip, path: string): Promise<string> {
  return textOrEmpty(await tip.readCurrent(path));
}

/** For lists in which the last match decides, so that a folder must come before those inside it. */
export function outermostFirst<T extends { readonly dir: string }>(folders: readonly T[]): T[] {
  const depth = ({ dir }: T): number => (dir === "" ? 0 : dir.split("/").length);
  return folders.toSorted((a, b) => depth(a) - depth(b));
}
