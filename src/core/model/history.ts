import type { DiffsAhead } from "../../lib/git/objects/diffs-ahead.js";
import type { Commits, SourceCommit } from "../../lib/git/format/commit.js";
import type { RawCommit, RawTag } from "../../lib/git/format/headers.js";
import type { Notes } from "../../lib/git/history/notes.js";
import type { RefTargets } from "../../lib/git/refs/ref-targets.js";
import type { ListedObject } from "../../lib/survey/object-list.js";
import type { SpecialFiles } from "../../lib/survey/special-files.js";
import type { TreeSurvey } from "../../lib/survey/survey-trees.js";
import { quote } from "../../lib/text/display.js";
import type { OpenedSource } from "./source.js";

/** A source's commits and tags exactly as git stores them.  */
export interface RawHistory extends RefTargets {
  /** By id, parents first. */
  readonly commits: ReadonlyMap<string, Readonly<RawCommit>>;
}

/** What the check compares the output with. */
export interface Original {
  /** What its commits change in the source and in the output, if git was asked for that ahead of the check. */
  readonly diffs?: { readonly inSource: DiffsAhead; readonly inOutput: DiffsAhead };
  readonly source: OpenedSource;
  readonly raw: RawHistory;
}

/** A source's history, repaired but not yet filtered. */
export interface SourceHistory {
  readonly raw: RawHistory;
  /** The raw commits, after those of `edge`. */
  readonly commits: Commits;
  /**
   * Only if an update leaves the imported commits out, and rules may prune new ones: the imported parents of new commits.
   * They stand as root commits, and go through the rules so that what the new ones change can be told.
   */
  readonly edge: RawHistory["commits"] | undefined;
  /** The commits that git would read differently than they are here, because of a repair, a graft or a replace ref. */
  readonly alteredCommits: readonly SourceCommit[];
  /** Only for the commits that needed a repair or had a signature. */
  readonly commitRepairs: ReadonlyMap<string, RepairLog>;
  readonly tags: ReadonlyMap<string, RepairedTag>;
  /** The trees and blobs under their ids before any repair. */
  readonly survey: TreeSurvey;
  readonly treeRepairs: TreeRepairs;
  readonly specialFiles: SpecialFiles;
  /** By notes ref. */
  readonly notes: ReadonlyMap<string, Notes>;
}

/** What was changed in one commit or tag to make it valid. */
export interface RepairLog {
  readonly repairs: readonly ObjectRepair[];
  /** How many signatures were removed. */
  readonly signatures: number;
}

export interface ObjectRepair {
  readonly what: string;
  /** For a name or a date: the old value and the new one. */
  readonly change?: { readonly from: string | undefined; readonly to: string };
  /** Git would have accepted the object as it was. */
  readonly harmless?: boolean;
}

export interface ValidTag extends Readonly<RawTag> {
  readonly tagger: string;
}

export interface RepairedTag extends RepairLog {
  readonly tag: ValidTag;
}

export interface TreeRepairs {
  /** The new id of each tree that changed, by itself or through a tree below it. */
  readonly replaced: ReadonlyMap<string, string>;
  readonly repairs: readonly { tree: ListedObject; what: string }[];
  /** Entries that share their name with a different entry. Only dropping a file could repair those. */
  readonly duplicates: readonly { tree: ListedObject; name: string }[];
  /** Some tree has a name twice, be it with the same content. */
  readonly hasRepeatedNames: boolean;
}

/** `showIdentities` is false where a rule may be there to remove the very name that was repaired. */
export function describeRepair({ what, change }: ObjectRepair, showIdentities: boolean): string {
  if (!change || !showIdentities) return what;
  return `${what}: ${change.from === undefined ? "" : `${quote(change.from)} became `}${quote(change.to)}`;
}
