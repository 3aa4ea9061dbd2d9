import type { TreeRepairs } from "../../core/model/history.js";
import { ObjectBatch } from "../../lib/git/objects/object-batch.js";
import { loadObjects } from "../../lib/git/objects/read-objects.js";
import { formatTree, isFolder, parseTree, plainMode, type TreeEntry } from "../../lib/git/objects/trees.js";
import type { Git } from "../../lib/git/run/git.js";
import { mustGet } from "../../lib/maps.js";
import type { ListedObject } from "../../lib/survey/object-list.js";

/** Writes the trees again as git reads them, so that every path keeps its mode and content. */
export async function repairTrees(git: Git, suspects: readonly ListedObject[]): Promise<TreeRepairs> {
  const stored = await loadObjects(
    git,
    suspects.map(({ id }) => id),
  );
  const listed = new Map(suspects.map((tree) => [tree.id, tree]));
  const batch = new ObjectBatch(git);
  const replaced = new Map<string, string>();
  const repairs: TreeRepairs["repairs"][number][] = [];
  const duplicates: TreeRepairs["duplicates"][number][] = [];
  let hasRepeatedNames = false;

  const repair = (id: string): string => {
    const data = stored.get(id);
    if (!data) return replaced.get(id) ?? id;
    stored.delete(id);
    const tree = mustGet(listed, id);
    const entries = parseTree(data, git.format);
    const plain = entries.map((entry) => ({ ...entry, mode: plainModeOf(entry) }));
    const distinct = [...new Map(plain.map((entry) => [`${entry.mode} ${entry.id} ${entry.name}`, entry])).values()];
    const names = new Set<string>();
    for (const { name } of distinct) {
      if (names.has(name)) duplicates.push({ tree, name });
      names.add(name);
    }
    hasRepeatedNames ||= names.size < entries.length;
    if (!formatTree(distinct).equals(data)) repairs.push({ tree, what: describeTreeRepair(entries, distinct) });

    const repaired = formatTree(
      distinct.map((entry) => (isFolder(entry) ? { ...entry, id: repair(entry.id) } : entry)),
    );
    if (!repaired.equals(data)) replaced.set(id, batch.add("tree", repaired));
    return replaced.get(id) ?? id;
  };
  for (const { id } of suspects) repair(id);
  await batch.flush();
  return { replaced, repairs, duplicates, hasRepeatedNames };
}

function plainModeOf({ mode }: TreeEntry): string {
  return plainMode(parseInt(mode, 8));
}

function describeTreeRepair(entries: TreeEntry[], distinct: TreeEntry[]): string {
  const odd = entries.find((entry) => entry.mode !== plainModeOf(entry));
  if (odd)
    return `rewrote the ${odd.mode.startsWith("0") ? "zero-padded " : ""}mode ${odd.mode} as ${plainModeOf(odd)}`;
  return distinct.length < entries.length ? "dropped a repeated entry" : "sorted the entries";
}
