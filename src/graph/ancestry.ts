/** Commits by id, parents first. A parent that is not among them ends the graph there. */
export type Graph = ReadonlyMap<string, { parents: readonly string[] }>;

/** Answers whether one commit reaches another, looking no deeper than it must. */
export class Ancestry {
  readonly #nodes = new Map<string, { parents: readonly string[]; depth: number }>();

  constructor(graph: Graph) {
    for (const [id, { parents }] of graph) this.add(id, parents);
  }

  add(id: string, parents: readonly string[]): void {
    const depth = parents.reduce((deepest, parent) => Math.max(deepest, this.#depth(parent)), 0) + 1;
    this.#nodes.set(id, { parents, depth });
  }

  /** Whether `ancestor` is `id` or one of its ancestors. */
  reaches(id: string, ancestor: string): boolean {
    const floor = this.#depth(ancestor);
    const seen = new Set<string>();
    for (let stack = [id], next; (next = stack.pop()) !== undefined;) {
      if (next === ancestor) return true;
      const node = this.#nodes.get(next);
      if (!node || node.depth <= floor || seen.has(next)) continue;
      seen.add(next);
      stack.push(...node.parents.toReversed());
    }
    return false;
  }

  #depth(id: string): number {
    return this.#nodes.get(id)?.depth ?? 0;
  }
}

/** The tips and their ancestors within the graph, going no further than a commit that `stopAt` holds for. */
export function ancestorsOf(graph: Graph, tips: Iterable<string>, stopAt?: (id: string) => boolean): Set<string> {
  const found = new Set<string>();
  for (let stack = [...tips], id; (id = stack.pop()) !== undefined;) {
    const commit = graph.get(id);
    if (!commit || found.has(id) || stopAt?.(id)) continue;
    found.add(id);
    stack.push(...commit.parents);
  }
  return found;
}

/** The commits of the graph that have `ancestor` among their ancestors. */
export function descendantsOf(graph: Graph, ancestor: string): Set<string> {
  const found = new Set<string>();
  for (const [id, { parents }] of graph)
    if (parents.some((parent) => parent === ancestor || found.has(parent))) found.add(id);
  return found;
}
