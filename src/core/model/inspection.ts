import type { LfsPointer } from "../../lib/lfs/pointers.js";
import type { Folder } from "../folder.js";
import type { WithWarnings } from "../warning.js";

/** Facts about the files that one source brings into the output. */
export interface Inspection extends Folder, WithWarnings {
  /** The size of all versions of all files, uncompressed. */
  readonly bytes: number;
  /** The blobs that GitHub would refuse, each with one path that it has had in the output. */
  readonly largeFiles: readonly { id: string; path: string }[];
  readonly lfsPointers: readonly LfsPointer[];
  /** It has files that `git fsck` rejects, and that only dropping them could repair. */
  readonly hasInvalidFiles: boolean;
}

/** A place in the output that still has a match of a `replaceText` rule, or that could not be searched. */
export interface Leftover {
  readonly kind:
    "binary" | "lfs" | "absentLfs" | "text" | "path" | "message" | "note" | "person" | "ref" | "url" | "outputOnly";
  /** A path, or a name for another place. It may hold the match itself. */
  readonly place: string;
  /** Where the rule is written. */
  readonly rule: string | undefined;
  /** The version of the file that has the match. */
  readonly blob?: string;
}
