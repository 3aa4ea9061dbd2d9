import type { Git } from "../../git/git.js";
import { ObjectBatch } from "../../git/object-batch.js";
import { loadObjects } from "../../git/read-objects.js";
import { formatTree, isFolder, entryKind, MODE, parseTree, type TreeEntry } from "../../git/trees.js";
import type { ListedObject } from "../../survey/survey-trees.js";

export interface TreeRepairs {
  /** The new id of each tree that changed, by itself or through a tree below it. */
  replaced: Map<string, string>;
  repairs: { tree: ListedObject; what: string }[];
  /** Entries that share their name with a different one, which only a change of content could mend. */
  duplicates: { tree: ListedObject; name: string }[];
}

/** Writes the trees again as git reads them, so that every path keeps its mode and content. */
export async function repairTrees(git: Git, suspects: ListedObject[]): Promise<TreeRepairs> {
  const stored = await loadObjects(
    git,
    suspects.map(({ id }) => id),
  );
  const listed = new Map(suspects.map((tree) => [tree.id, tree]));
  const batch = new ObjectBatch(git);
  const result: TreeRepairs = { replaced: new Map(), repairs: [], duplicates: [] };

  const repair = (id: string): string => {
    const [data, tree] = [stored.get(id), listed.get(id)!];
    if (!data) return result.replaced.get(id) ?? id;
    stored.delete(id);
    const entries = parseTree(data, git.format);
    const plain = entries.map((entry) => ({ ...entry, mode: plainMode(entry) }));
    const distinct = [...new Map(plain.map((entry) => [`${entry.mode} ${entry.id} ${entry.name}`, entry])).values()];
    const names = new Set<string>();
    for (const { name } of distinct) {
      if (names.has(name)) result.duplicates.push({ tree, name });
      names.add(name);
    }
    if (!formatTree(distinct).equals(data)) result.repairs.push({ tree, what: describe(entries, distinct) });

    const repaired = formatTree(
      distinct.map((entry) => (isFolder(entry) ? { ...entry, id: repair(entry.id) } : entry)),
    );
    if (!repaired.equals(data)) result.replaced.set(id, batch.add("tree", repaired));
    return result.replaced.get(id) ?? id;
  };
  for (const { id } of suspects) repair(id);
  await batch.flush();
  return result;
}

function plainMode(entry: TreeEntry): string {
  const mode = parseInt(entry.mode, 8);
  return entryKind(mode) === "file" && mode & 0o100 ? MODE.executable : MODE[entryKind(mode)];
}

function describe(entries: TreeEntry[], distinct: TreeEntry[]): string {
  const odd = entries.find((entry) => entry.mode !== plainMode(entry));
  if (odd) return `rewrote the ${odd.mode.startsWith("0") ? "zero-padded " : ""}mode ${odd.mode} as ${plainMode(odd)}`;
  return distinct.length < entries.length ? "dropped a repeated entry" : "sorted the entries";
}
