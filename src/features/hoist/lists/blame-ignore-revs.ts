import { hasImage } from "../../../core/state/commit-maps.js";
import { generatedComment, type Hoisted } from "../model/root-file.js";
import type { Tip } from "../model/tip.js";
import { type FolderCopy, readCopies } from "./folder-copies.js";

export const BLAME_IGNORE_REVS = ".git-blame-ignore-revs";

/** One list of the commits that `git blame` is to skip, with their new hashes. */
export async function hoistBlameIgnoreRevs(tip: Tip): Promise<Hoisted> {
  const { copies, items } = await readCopies(tip, [BLAME_IGNORE_REVS]);
  if (copies.length === 0) return { files: [], items };
  const lists = copies.map(convertList).join("\n");
  const text = `${generatedComment(`the ${BLAME_IGNORE_REVS} of each repo below`)}\n${lists}`;
  return { files: [{ path: BLAME_IGNORE_REVS, text, formerText: lists, includesRootCopy: true }], items };
}

/** A hash with no image becomes a comment, because git refuses a list that has a bad one. */
function convertList({ name, text, map }: FolderCopy): string {
  const convertLine = (line: string): string => {
    const [, id, comment] = /^\s*([^\s#]+)(.*)$/.exec(line) ?? [];
    if (id === undefined) return line;
    const entry = map.get(id.toLowerCase());
    return hasImage(entry) ? entry.to + comment : `# not in this history: ${line.trim()}`;
  };
  const lines = text.trim().split("\n");
  return `# ${name}\n${lines.map(convertLine).join("\n")}\n`;
}
