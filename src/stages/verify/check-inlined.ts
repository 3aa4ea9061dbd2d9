import { parseCommit } from "../../lib/git/format/headers.js";
import { emptyTree } from "../../lib/git/format/object-id.js";
import { treeOf } from "../../lib/git/history/revisions.js";
import { describeObjects, loadObject, loadObjects } from "../../lib/git/objects/read-objects.js";
import { entryKind, parseTree, plainMode, type TreeEntry } from "../../lib/git/objects/trees.js";
import type { Git } from "../../lib/git/run/git.js";
import { GITMODULES } from "../../lib/gitmodules/gitmodules.js";
import { byName, mustGet } from "../../lib/maps.js";
import { quote } from "../../lib/text/display.js";
import { joinPath } from "../../lib/text/paths.js";
import type { CheckedSource, Checker } from "./checker.js";

/**
 * The other checks compare the output with the commits as they were read, with their submodules inlined. This one compares
 * those with what git stores: the same people and parents, and in place of each link the tree that it pins.
 */
export async function checkInlined(checker: Checker, { source, record, raw }: CheckedSource): Promise<void> {
  const { git, inlined, replacements } = source;
  if (!inlined) return;
  const ids = [...raw.commits.keys()].filter((id) => replacements.has(id));
  const stored = await loadObjects(git, ids);
  const comparer = new PinComparer(git);
  const places = [...new Set(inlined.placements.map(({ path }) => path))];
  for (const id of ids) {
    const [original, read] = [parseCommit(mustGet(stored, id)), mustGet(raw.commits, id)];
    const fault = (problem: string): void =>
      checker.fault({ repo: record.name, commit: id, message: `commit ${id} was read with ${problem}` });
    const isSubmodules = inlined.commits.has(id);
    if (original.author !== read.author || original.committer !== read.committer) fault("other people or dates");
    const kept = original.parents.filter((parent) => !isSubmodules || inlined.commits.has(parent));
    if (
      kept.some((parent, at) => read.parents[at] !== parent) ||
      read.parents.slice(kept.length).some((pin) => !inlined.commits.has(pin))
    )
      fault("other parents");
    const trees = isSubmodules
      ? await describeObjects(
          git,
          places.map((path) => `${read.tree}:${path}`),
        )
      : [];
    const candidates = isSubmodules ? [...trees.flatMap((tree) => tree?.id ?? []), read.tree] : [read.tree];
    let path: string | undefined = "";
    for (const tree of candidates) if (path !== undefined) path = await comparer.findDifference(original.tree, tree);
    if (path !== undefined) fault(`another ${quote(path)} than it has or pins`);
  }
}

class PinComparer {
  readonly #same = new Set<string>();

  constructor(private readonly git: Git) {}

  /** The first path at which `inlined` is neither as `original` has it, nor what a link there pins. */
  async findDifference(original: string, inlined: string): Promise<string | undefined> {
    if (original === inlined || this.#same.has(original + inlined)) return undefined;
    const [before, after] = [await this.#read(original), await this.#read(inlined)];
    for (const name of new Set([...before.keys(), ...after.keys()])) {
      const [old, now] = [before.get(name), after.get(name)];
      if ((old?.id === now?.id && old?.mode === now?.mode) || (name === GITMODULES && old)) continue;
      const [oldKind, kind] = [old, now].map((entry) => entry && entryKind(parseInt(entry.mode, 8)));
      if ((oldKind !== "submodule" && oldKind !== "folder") || (kind ?? "folder") !== "folder") return name;
      const expected = oldKind === "submodule" ? await treeOf(this.git, old!.id) : old!.id;
      const below = await this.findDifference(expected, now?.id ?? emptyTree(this.git.format));
      if (below !== undefined) return joinPath(name, below);
    }
    this.#same.add(original + inlined);
    return undefined;
  }

  async #read(tree: string): Promise<ReadonlyMap<string, TreeEntry>> {
    const entries = parseTree(await loadObject(this.git, tree), this.git.format);
    return byName(entries.map((entry) => ({ ...entry, mode: plainMode(parseInt(entry.mode, 8)) })));
  }
}
