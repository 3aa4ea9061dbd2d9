import type { Config } from "../../config/config.js";
import type { Folder } from "../../model/folder.js";
import type { Warning } from "../../report/report.js";
import type { CommitMap } from "../../state/state.js";

/** A kind of file that works only at the root of a repository, and that `hoist` combines there from the folders' copies. */
export interface RootFile {
  /** Where a repository may have it. The first that exists counts. */
  readonly paths: readonly string[];
  /** Where to put the combined file if the root has none yet. */
  readonly defaultPath: string;
  readonly combine: (copies: readonly FolderCopy[]) => string;
  /** What the user should know about the combined file. */
  readonly warnings?: (copies: readonly FolderCopy[], config: Config) => Warning[];
}

/** One source's copy of such a file. */
export interface FolderCopy extends Folder {
  /** The folders of other sources that lie directly inside this one's. */
  readonly inner: readonly string[];
  readonly map: CommitMap;
  /** Relative to the folder. */
  readonly path: string;
  readonly blob: string;
  readonly text: string;
}
