import { Ancestry, descendantsOf, type Graph } from "./ancestry.js";

/**
 * The first-parent chain that ends at `tip`, oldest first. After an earlier run, only the part that descends from that
 * run's tip: a `git pull` can put the old tip on the side, and the timeline must not step back to before it.
 */
export function mainline(graph: Graph, tip: string, previousTip: string | undefined): string[] {
  const newer = previousTip === undefined ? graph : descendantsOf(graph, previousTip);
  const chain: string[] = [];
  for (let id: string | undefined = tip; id !== undefined && newer.has(id); id = graph.get(id)!.parents[0])
    chain.push(id);
  return chain.reverse();
}

/**
 * The mainline with the side commits of each merge that could have been a fast-forward put in line. Each commit is an
 * ancestor of the next, so that each is a state that the source went through.
 */
export function linearMainline(graph: Graph, tip: string, previousTip: string | undefined): string[] {
  const ancestry = new Ancestry(graph);
  const chain: string[] = [];
  /** Commits that the chain has yet to pass through, the nearest last. */
  const due = previousTip === undefined ? [] : [previousTip];
  for (let id: string | undefined = tip; id !== undefined && id !== previousTip;) {
    chain.push(id);
    while (due.at(-1) === id) due.pop();
    const goal = due.at(-1);
    const parents: readonly string[] = graph.get(id)!.parents;
    const ways =
      goal === undefined || parents.length < 2 ? parents : parents.filter((parent) => ancestry.reaches(parent, goal));
    id = ways[0];
    for (const other of ways.slice(1)) {
      if (other === id || !ancestry.reaches(other, id!)) continue;
      due.push(id!);
      id = other;
    }
  }
  return chain.reverse();
}
