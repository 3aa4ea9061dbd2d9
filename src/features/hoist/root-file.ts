import type { Config, SourceConfig } from "../../core/config/config.js";
import type { Folder } from "../../core/folder.js";
import type { TodoItem } from "../../core/report/report.js";
import type { CommitMap } from "../../core/state/commit-maps.js";
import type { StoredRef } from "../../core/state/state.js";
import type { Warning } from "../../core/warning.js";

/** What one value of `hoist` does. It only reads: `hoistFiles` decides which of its files may be written. */
export type Hoister = (tip: Tip) => Promise<Hoisted>;

export interface Hoisted {
  readonly files: readonly RootFile[];
  /** What a person must do, whatever becomes of the files. */
  readonly items?: readonly TodoItem[];
  readonly warnings?: readonly Warning[];
}

export interface RootFile {
  readonly path: string;
  readonly text: string;
  /** The source that it is made from, if that is only one. */
  readonly repo?: string;
  /**
   * What a person must check in this file. Each item names a line of a source's file. Once people have edited the root
   * file, an item lasts as long as the root file has that line's text. If they delete the file, its items go with it.
   */
  readonly items?: readonly TodoItem[];
  /** What is left to do if people or a source at the root own the path. By default, the lines that their file lacks. */
  readonly reviewOther?: (text: string) => readonly TodoItem[] | Promise<readonly TodoItem[]>;
  /** The text includes the copy of a source at the root, and so may take that copy's place. */
  readonly includesRootCopy?: boolean;
  /** What earlier releases wrote for the same input. Such a file is current, and is no reason for a commit. */
  readonly formerText?: string;
}

/** The default branch after a run's imports, as if `hoist` had never written a file. */
export interface Tip {
  readonly config: Config;
  /** In the order of the state. A source that has left the config keeps its folder, and so is among them. */
  readonly projects: readonly Project[];
  /** The regular files, by their paths from the root. Generated files are not among them, even if they were edited. */
  readonly files: ReadonlySet<string>;
  /** Reads one of `files`. Any other file, or one over the limit, gives a problem. */
  readonly read: (path: string, maxBytes?: number) => Promise<FileText>;
  /** Reads what is at a path now, even if that is a generated file. It serves to see what people have already done. */
  readonly readCurrent: (path: string) => Promise<FileText>;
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

/** A problem is the rest of a sentence about the file, such as "is larger than 1.0 MiB". */
export type FileText = { readonly text: string } | { readonly problem: string };

/** The limit of `Tip.read`, unless it is given another. */
export const MAX_FILE_BYTES = 1024 * 1024;
