import type { OpenedSource } from "../../core/model/source.js";
import type { Commits } from "../../lib/git/format/commit.js";
import { emptyTree } from "../../lib/git/format/object-id.js";
import { folderOf } from "../../lib/git/history/revisions.js";
import { listFiles } from "../../lib/git/objects/trees.js";
import { ancestorsOf } from "../../lib/graph/ancestry.js";
import { isWithin } from "../../lib/text/paths.js";

/**
 * Many guides to merging say to move a repository's files into a folder first. Returns that folder, if a commit of the
 * default branch did so and the folder is still there. `renames` has each commit's old paths by their new ones.
 */
export async function findMoveIntoFolder(
  { git, tip }: OpenedSource,
  commits: Commits,
  renames: ReadonlyMap<string, ReadonlyMap<string, string>>,
): Promise<string | undefined> {
  const merged = ancestorsOf(commits, [tip]);
  for (const [id, moves] of [...renames].reverse()) {
    const prefixes = [...moves].flatMap(([to, from]) => (to.endsWith(`/${from}`) ? to.slice(0, -from.length - 1) : []));
    const [folder] = prefixes;
    if (!folder || !merged.has(id) || (await folderOf(git, tip, folder)) === emptyTree(git.format)) continue;
    // "git mv *" leaves the files that start with a dot.
    const files = (await listFiles(git, id)).filter(({ name }) => !name.startsWith("."));
    if (files.every(({ name }) => isWithin(name, folder)) && prefixes.length * 2 > files.length) return folder;
  }
  return undefined;
}
