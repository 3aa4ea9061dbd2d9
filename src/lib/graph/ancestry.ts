/** Commits by id, parents first. A parent that is not among them ends the graph there. */
export type Graph = ReadonlyMap<string, { parents: readonly string[] }>;

interface Node {
  parents: readonly Node[];
  depth: number;
  /** The number of the last search that came here. */
  lastSearch: number;
}

/** Answers whether one commit reaches another, looking no deeper than it must. */
export class Ancestry {
  readonly #nodes = new Map<string, Node>();
  #searches = 0;

  constructor(graph: Graph) {
    for (const [id, { parents }] of graph) this.add(id, parents);
  }

  add(id: string, parents: readonly string[]): void {
    const node = this.#nodeOf(id);
    node.parents = parents.map((parent) => this.#nodeOf(parent)).reverse();
    node.depth = node.parents.reduce((deepest, { depth }) => Math.max(deepest, depth), 0) + 1;
  }

  /** Whether `ancestor` is `id` or one of its ancestors. */
  reaches(id: string, ancestor: string): boolean {
    const [wanted, search] = [this.#nodeOf(ancestor), ++this.#searches];
    for (let stack = [this.#nodeOf(id)], node; (node = stack.pop());) {
      if (node === wanted) return true;
      if (node.depth <= wanted.depth || node.lastSearch === search) continue;
      node.lastSearch = search;
      for (const parent of node.parents) stack.push(parent);
    }
    return false;
  }

  #nodeOf(id: string): Node {
    let node = this.#nodes.get(id);
    if (!node) this.#nodes.set(id, (node = { parents: [], depth: 0, lastSearch: 0 }));
    return node;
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

/** The commits of the graph that have an ancestor for which `isWanted` holds. */
export function descendantsOf(graph: Graph, isWanted: (id: string) => boolean): Set<string> {
  const found = new Set<string>();
  for (const [id, { parents }] of graph)
    if (parents.some((parent) => found.has(parent) || isWanted(parent))) found.add(id);
  return found;
}
