import { groupBy } from "../../collections.js";
import { MergeReposError } from "../../errors.js";
import { toBytes } from "../../text/bytes.js";
import { joinPath } from "../../text/paths.js";
import { idBytes, type ObjectFormat } from "../format/object-id.js";
import { type EntrySpan, findSpan, idAt, modeTextAt, nameAt, spanAt } from "../format/tree-spans.js";
import type { Git } from "../run/git.js";
import { readObjects } from "./read-objects.js";

export const MODE = { folder: "40000", file: "100644", executable: "100755", link: "120000", submodule: "160000" };

export type EntryKind = "folder" | "file" | "link" | "submodule";

export interface TreeEntry {
  mode: string;
  /** The name within one tree. In listings and diffs, it is the whole path. */
  name: string;
  id: string;
}

export function parseTree(data: Buffer, format: ObjectFormat): TreeEntry[] {
  const entries: TreeEntry[] = [];
  for (let at = 0; at < data.length;) {
    const span = spanAt(data, at, idBytes(format));
    if (!span) throw new MergeReposError("git", "a tree object cannot be parsed");
    entries.push(entryAt(data, span));
    at = span.end;
  }
  return entries;
}

/** Makes the bytes of a tree object, in git's order: a folder sorts as if its name ended in a slash. */
export function formatTree(entries: readonly TreeEntry[]): Buffer {
  const keyed = entries.map((entry) => ({ entry, key: toBytes(isFolder(entry) ? `${entry.name}/` : entry.name) }));
  keyed.sort((a, b) => a.key.compare(b.key));
  return Buffer.concat(
    keyed.flatMap(({ entry }) => [toBytes(`${entry.mode} ${entry.name}\0`), Buffer.from(entry.id, "hex")]),
  );
}

/** The kind of entry that git sees in a mode, even a nonstandard one such as 100664. */
export function entryKind(mode: number): EntryKind {
  const type = mode & 0o170000;
  return type === 0o100000 ? "file" : type === 0o40000 ? "folder" : type === 0o120000 ? "link" : "submodule";
}

/** The mode that git takes a stored one for. */
export function plainMode(mode: number): string {
  return entryKind(mode) === "file" && mode & 0o100 ? MODE.executable : MODE[entryKind(mode)];
}

export function isFolder({ mode }: TreeEntry): boolean {
  return entryKind(parseInt(mode, 8)) === "folder";
}

/** Whether an entry with a standard mode is a file or a link. */
export function isBlob({ mode }: Pick<TreeEntry, "mode">): boolean {
  return mode !== MODE.folder && mode !== MODE.submodule;
}

export function isRegularFile({ mode }: TreeEntry): boolean {
  return entryKind(parseInt(mode, 8)) === "file";
}

/** Every file, link and submodule below a tree or commit, named by its path. */
export async function listFiles(git: Git, tree: string): Promise<TreeEntry[]> {
  const rows = await git.list(["ls-tree", "-r", "-z", "--full-tree", tree]);
  return rows.map((row) => {
    const tab = row.indexOf("\t");
    const [mode, , id] = row.slice(0, tab).split(" ");
    return { mode: mode!, name: row.slice(tab + 1), id: id! };
  });
}

/**
 * For each tree, the entries that it has at `paths`, named by path. Where a file or submodule stands in place of a
 * folder on the way, that entry is given instead. Trees with neither are left out.
 */
export async function findEntries(
  git: Git,
  trees: Iterable<string>,
  paths: readonly string[],
): Promise<Map<string, TreeEntry[]>> {
  const ids = [...new Set(trees)];
  const wanted = groupBy(paths, (path) => path.split("/")[0]!);
  const needles = [...wanted.keys()].map((name) => toBytes(` ${name}\0`));
  const found = new Map<string, TreeEntry[]>();
  await readObjects(git, ids, (data, index) => {
    const entries = needles.flatMap((needle) => entryNamed(data, needle, git.format) ?? []);
    if (entries.length > 0) found.set(ids[index]!, entries);
  });

  for (const [name, group] of wanted) {
    if (group.includes(name)) continue;
    const isOnTheWay = (entry: TreeEntry): boolean => entry.name === name && isFolder(entry);
    const folders = [...found.values()].flatMap((entries) => entries.filter(isOnTheWay).map((entry) => entry.id));
    const below = await findEntries(
      git,
      folders,
      group.map((path) => path.slice(name.length + 1)),
    );
    const descend = (entry: TreeEntry): TreeEntry[] =>
      (below.get(entry.id) ?? []).map((inner) => ({ ...inner, name: joinPath(name, inner.name) }));
    for (const [tree, entries] of found) {
      found.set(
        tree,
        entries.flatMap((entry) => (isOnTheWay(entry) ? descend(entry) : entry)),
      );
    }
  }
  return new Map([...found].filter(([, entries]) => entries.length > 0));
}

/**
 * `needle` is the name with the space before it and the NUL after it. A short name alone would match by chance in the
 * binary ids of most trees.
 */
function entryNamed(data: Buffer, needle: Buffer, format: ObjectFormat): TreeEntry | undefined {
  // Most trees lack the name, and a byte search shows that much faster than parsing the entries.
  const span = data.includes(needle) ? findSpan(data, needle.subarray(1, -1), idBytes(format)) : undefined;
  return span && entryAt(data, span);
}

function entryAt(data: Buffer, span: EntrySpan): TreeEntry {
  return { mode: modeTextAt(data, span), name: nameAt(data, span), id: idAt(data, span) };
}
