import { append, bisect } from "../../collections.js";
import type { FileChange } from "../../stream/records.js";
import { hasInnerFolders, type Nesting } from "../../text/paths.js";
import type { OutputCommit } from "../../model/plan.js";

type Modify = Extract<FileChange, { type: "modify" }>;

/** Up to about this many, naming every folder costs fast-import less than reading a commit back. */
const MOST_FOLDERS = 12;

/**
 * What a first run's timeline has held at each path that it sets. A branch that forks from it can then be written out
 * in full. Otherwise fast-import reads the fork point back from the pack that it is writing, and maps that anew each
 * time, which can be a third of its work.
 */
export class TimelineFolders {
  readonly #history = new Map<string, { rank: number; change: FileChange }[]>();

  /** Undefined if there are too many folders, or one is inside another, so that placing it changes both. */
  static for(nesting: Nesting): TimelineFolders | undefined {
    const areApart = !nesting.has("") && !hasInnerFolders(nesting);
    return areApart && nesting.size <= MOST_FOLDERS ? new TimelineFolders() : undefined;
  }

  record(rank: number, changes: readonly FileChange[]): void {
    for (const change of changes) if ("path" in change) append(this.#history, change.path, { rank, change });
  }

  /** The changes that make a timeline commit's tree out of nothing, by path. */
  at(base: OutputCommit | undefined): Map<string, Modify> {
    const held = new Map<string, Modify>();
    for (const [path, versions] of base ? this.#history : []) {
      const change = versions[bisect(versions.length, (index) => versions[index]!.rank > base!.rank) - 1]?.change;
      if (change?.type === "modify") held.set(path, change);
    }
    return held;
  }
}
