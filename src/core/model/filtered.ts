import type { Commits } from "../../lib/git/format/commit.js";
import type { Notes } from "../../lib/git/history/notes.js";
import type { ObjectList } from "../../lib/survey/object-list.js";
import type { SpecialFiles } from "../../lib/survey/special-files.js";
import type { Folder } from "../folder.js";
import type { Repair } from "../report/report.js";
import type { StoredRef, StoredSource } from "../state/state.js";
import type { SourceSubmodules } from "../submodules/source-entries.js";
import type { WithWarnings } from "../warning.js";
import type { TreeRepairs, ValidTag } from "./history.js";
import type { RefMove } from "./selection.js";

/** What a source's rules leave of it. Its commits are final, but for their place in the output and the hashes they cite. */
export interface FilteredHistory extends Folder, WithWarnings {
  readonly commits: Commits;
  readonly pruned: Pruned;
  /** The tip of the default branch in the source, which may have been pruned. */
  readonly tip: string;
  readonly movedRefs: readonly FilteredRef[];
  readonly unmovedRefs: readonly StoredRef[];
  /** By notes ref. The notes are still attached to the source's objects. */
  readonly notes: ReadonlyMap<string, Notes>;
  readonly submodules: SourceSubmodules;
  /** The commits of inlined submodules, which are side history even where they are all that a commit has as parents. */
  readonly inlined?: ReadonlySet<string>;
  readonly lfsPaths?: StoredSource["lfsPaths"];
  /** Whether the hashes that its messages cite are to be rewritten. */
  readonly rewritesHashes: boolean;
  /** How many references such as `#12` each commit or tag still has. */
  readonly bareIssueReferences: ReadonlyMap<string, number>;
  readonly repairs: readonly Repair[];
  readonly signaturesRemoved: number;
  /** It has broken commits or trees, and the shape of the history allows no repair. */
  readonly hasUnrepairedObjects: boolean;
}

/** For each pruned commit, the kept commit that stands in for it; undefined if no ancestor is kept. */
export type Pruned = ReadonlyMap<string, string | undefined>;

export interface FilteredRef {
  readonly move: RefMove;
  /** The source's commit that the ref leads to; undefined for a tag of a tree or a blob, or one that a hook drops. */
  readonly commit: string | undefined;
  /** Undefined if the rules left nothing for the ref to point at. */
  readonly target: RefTarget | undefined;
}

export type RefTarget =
  /** A commit, by its id in the source. */
  | { readonly kind: "commit"; readonly id: string }
  /** An object that is copied into the output and has this id there: a tree, a blob, or a tag that stays as it is. */
  | { readonly kind: "copied"; readonly id: string }
  /** An annotated tag that must be written anew, with its id in the source. */
  | { readonly kind: "tag"; readonly id: string; readonly tag: ValidTag; readonly target: RefTarget };

/** The objects that go with a filtered history. This is large, and is needed only until they are copied and inspected. */
export interface KeptObjects {
  readonly survey: ObjectList;
  /** Repairs to the trees of `survey`. */
  readonly treeRepairs: Pick<TreeRepairs, "replaced" | "duplicates">;
  /** The ids of objects to copy that no commit's tree holds. */
  readonly otherIds: readonly string[];
  /** Those of them that are blobs. */
  readonly taggedBlobs: readonly string[];
  /** The blobs that are plain text just as the source's `replaceText` left it. */
  readonly scrubbedBlobs: ReadonlySet<string>;
  readonly specialFiles: SpecialFiles;
}

/** The commit itself if it is kept, and otherwise the one that stands in for it. */
export function keptCommit(pruned: Pruned, id: string): string | undefined {
  return pruned.has(id) ? pruned.get(id) : id;
}
