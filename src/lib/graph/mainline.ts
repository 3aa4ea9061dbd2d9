import { mustGet } from "../maps.js";
import { descendantsOf, type Graph } from "./ancestry.js";

/**
 * The first-parent chain that ends at `tip`, oldest first. After an earlier run, only the part that descends from that
 * run's tip: a `git pull` can put the old tip on the side, and the timeline must not step back to before it.
 */
export function mainline(graph: Graph, tip: string, previousTip: string | undefined): string[] {
  const newer = previousTip === undefined ? graph : descendantsOf(graph, (id) => id === previousTip);
  const chain: string[] = [];
  for (let id: string | undefined = tip; id !== undefined && newer.has(id); id = mustGet(graph, id).parents[0])
    chain.push(id);
  return chain.reverse();
}
