import type { TodoItem } from "../../../core/report/report.js";
import { joinPath } from "../../../lib/text/paths.js";
import { withLineFeeds } from "../model/decode-file.js";
import { unreadableItem } from "../model/root-file.js";
import { type Project, textOrEmpty, type Tip } from "../model/tip.js";

/** One source's copy of a file that works only at the root of a repository. */
export interface FolderCopy extends Pick<Project, "name" | "dir" | "inner" | "map"> {
  /** Relative to the folder. */
  readonly path: string;
  /** With line feeds, whatever the file has. */
  readonly text: string;
}

/** These files are lists that nothing has to parse, so they may be larger than a workflow or a manifest. */
const MAX_LIST_BYTES = 16 * 1024 * 1024;

/** Reads each source's first file among `paths`. The items are for those that cannot be read. */
export async function readCopies(tip: Tip, paths: string[]): Promise<{ copies: FolderCopy[]; items: TodoItem[] }> {
  const copies: FolderCopy[] = [];
  const items: TodoItem[] = [];
  for (const { name, dir, inner, map } of tip.projects) {
    const path = paths.find((each) => tip.files.has(joinPath(dir, each)));
    if (path === undefined) continue;
    const read = await tip.read(joinPath(dir, path), MAX_LIST_BYTES);
    if ("problem" in read && read.decoded === undefined) items.push(unreadableItem(name, joinPath(dir, path), read));
    else copies.push({ name, dir, inner, map, path, text: withLineFeeds(textOrEmpty(read)) });
  }
  return { copies, items };
}
