import { fileOf } from "../../lib/git/history/revisions.js";
import { loadObject } from "../../lib/git/objects/read-objects.js";
import { isRegularFile } from "../../lib/git/objects/trees.js";
import type { Git } from "../../lib/git/run/git.js";
import type { FolderMerge } from "./folder-merger.js";

/** How far a commit is from having a source's changes, by a merge of the two. */
export interface Remainder {
  /** The files in which the merge still changes something without a conflict. */
  readonly clean: readonly string[];
  /** Both sides' lines in the places that conflict, by path. A file that conflicts as a whole has the commit's blob id. */
  readonly disputed: ReadonlyMap<string, string>;
}

/** The two sides of a merge are labelled with their hashes, which tells its markers from any in the file. */
const CONFLICT = /^<+ [0-9a-f]{40,64}\b[^\n]*\n([^]*?)^={7,}\r?\n([^]*?)^>+ [0-9a-f]{40,64}\b[^\n]*\n/gm;

/** Splits what a merge into `ours` would do into its clean and its conflicting parts, within files too. */
export async function findRemainder(git: Git, ours: string, { changes, conflicts }: FolderMerge): Promise<Remainder> {
  const clean: string[] = [];
  const disputed = new Map<string, string>();
  for (const path of conflicts) disputed.set(path, (await fileOf(git, ours, path)) ?? "");
  const textOf = async (blob: string): Promise<string> => (await loadObject(git, blob)).toString("latin1");
  for (const { path, before, after } of changes) {
    if (!disputed.has(path)) clean.push(path);
    else if (before && after && isRegularFile(before) && isRegularFile(after)) {
      const merged = await textOf(after.id);
      const sides = Array.from(merged.matchAll(CONFLICT)).flatMap(([, ourLines, theirLines]) => [ourLines, theirLines]);
      if (sides.length > 0) disputed.set(path, sides.join("\0"));
      // Git ends a conflict's last line even if the file does not.
      if (merged.replace(CONFLICT, "$1").trimEnd() !== (await textOf(before.id)).trimEnd()) clean.push(path);
    }
  }
  return { clean, disputed };
}
