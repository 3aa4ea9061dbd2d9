import { groupBy } from "../../collections.js";
import { byName } from "../../maps.js";
import { joinPath } from "../../text/paths.js";
import { emptyTree } from "../format/object-id.js";
import type { Git } from "../run/git.js";
import type { Difference } from "./diff-trees.js";
import { ObjectBatch } from "./object-batch.js";
import { loadObject } from "./read-objects.js";
import { isFolder, MODE, parseTree, plainMode, type TreeEntry } from "./trees.js";

export type Content = Pick<TreeEntry, "mode" | "id">;
/** The new content at each path. Undefined deletes what is there. */
export type Edits = ReadonlyMap<string, Content | undefined>;

const MAX_TREES_HELD = 20_000;

/** Reads, compares and edits trees one by one, where each result decides the next question and no process can take them all. */
export class TreeStore {
  readonly batch: ObjectBatch;
  readonly empty: string;
  readonly #held = new Map<string, ReadonlyMap<string, TreeEntry>>();

  constructor(private readonly git: Git) {
    this.batch = new ObjectBatch(git);
    this.empty = emptyTree(git.format);
  }

  /** A tree's entries by name, with the modes that git takes them for. */
  async read(tree: string): Promise<ReadonlyMap<string, TreeEntry>> {
    const held = this.#held.get(tree);
    if (held) return held;
    const entries = parseTree(await loadObject(this.git, tree), this.git.format);
    return this.#hold(
      tree,
      entries.map((entry) => ({ ...entry, mode: plainMode(parseInt(entry.mode, 8)) })),
    );
  }

  async entry(tree: string, path: string): Promise<Content | undefined> {
    let entry: TreeEntry | undefined = { mode: MODE.folder, name: "", id: tree };
    for (const name of path === "" ? [] : path.split("/"))
      entry = entry && isFolder(entry) ? (await this.read(entry.id)).get(name) : undefined;
    return entry;
  }

  readBlob(id: string): Promise<Buffer> {
    return loadObject(this.git, id);
  }

  /** Like `entry`, but a folder does not count. */
  async file(tree: string, path: string): Promise<Content | undefined> {
    const entry = await this.entry(tree, path);
    return entry?.mode === MODE.folder ? undefined : entry;
  }

  /** The files that differ. */
  async diff(from: string, to: string, folder = ""): Promise<Difference[]> {
    if (from === to) return [];
    const [old, now] = [await this.read(from), await this.read(to)];
    const differences: Difference[] = [];
    for (const name of new Set([...old.keys(), ...now.keys()])) {
      const sides = [old.get(name), now.get(name)];
      if (isSame(sides[0], sides[1])) continue;
      const path = joinPath(folder, name);
      const [before, after] = sides.map((entry) => (entry && !isFolder(entry) ? { ...entry, name: path } : undefined));
      const [inOld, inNew] = sides.map((entry) => (entry && isFolder(entry) ? entry.id : this.empty));
      if (before ?? after) differences.push({ path, before, after });
      for (const inner of await this.diff(inOld!, inNew!, path)) differences.push(inner);
    }
    return differences;
  }

  /** Returns the edited tree, less the folders that this empties. Git sees it once `batch` is flushed. */
  async edit(tree: string, edits: Edits): Promise<string> {
    if (edits.size === 0) return tree;
    const entries = new Map(await this.read(tree));
    let isChanged = false;
    for (const [name, group] of groupBy(edits, ([path]) => path.split("/", 1)[0]!)) {
      const own = group.find(([path]) => path === name);
      let content: Content | undefined = own ? own[1] : entries.get(name);
      const below = new Map(
        group.flatMap(([path, each]) => (path === name ? [] : [[path.slice(name.length + 1), each] as const])),
      );
      const start = content?.mode === MODE.folder ? content.id : this.empty;
      const id = await this.edit(start, below);
      if (id !== start) content = id === this.empty ? undefined : { mode: MODE.folder, id };
      isChanged ||= !isSame(content, entries.get(name));
      if (content) entries.set(name, { ...content, name });
      else entries.delete(name);
    }
    if (!isChanged) return tree;
    const id = this.batch.addTree([...entries.values()]);
    await this.#hold(id, [...entries.values()]);
    return id;
  }

  async #hold(id: string, entries: readonly TreeEntry[]): Promise<ReadonlyMap<string, TreeEntry>> {
    if (this.#held.size >= MAX_TREES_HELD) {
      await this.batch.flush();
      this.#held.clear();
    }
    const named = byName(entries);
    this.#held.set(id, named);
    return named;
  }
}

export function isSame(a: Content | undefined, b: Content | undefined): boolean {
  return a?.id === b?.id && a?.mode === b?.mode;
}
