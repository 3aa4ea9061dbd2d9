import type { LeftOut } from "../../core/left-out.js";
import type { StateIndex } from "../../core/state/state-index.js";
import { parseCommit } from "../../lib/git/format/headers.js";
import { loadObject } from "../../lib/git/objects/read-objects.js";
import type { Git } from "../../lib/git/run/git.js";
import type { Graph } from "../../lib/graph/ancestry.js";

/** A commit of the default branch that is on the timeline, or has the files of one `source`. */
interface Root {
  readonly id: string;
  readonly rank: number;
  readonly source?: string;
}

/**
 * Finds the parents for the bridge of a left-out image: its nearest ancestors that the default branch has. A bridge takes the
 * other folders from the timeline, so only commits of the timeline and of its own source will do.
 */
export class BridgeRoots {
  readonly #roots = new Map<string, readonly Root[]>();
  readonly #exact = new Map<string, Root>();
  readonly #bridges: ReadonlyMap<string, Root>;

  constructor(
    private readonly git: Git,
    private readonly stored: StateIndex,
    /** The left-out commits. */
    private readonly graph: Graph,
    private readonly timelineRanks: ReadonlyMap<string, number>,
  ) {
    this.#bridges = new Map(stored.standIns.map((standIn) => [standIn.id, standIn]));
  }

  /** It must be shown all commits of the graph, parents first, each with its exact stand-in if it has one. */
  async visit(id: string, standIn: string | undefined): Promise<void> {
    const source = this.#sourceOf(id);
    const found = new Map<string, Root>();
    for (const parent of this.graph.get(id)!.parents) {
      // A rebase keeps the order of one source's commits only.
      const exact = this.#sourceOf(parent) === source && this.#exact.get(parent);
      for (const root of exact ? [exact] : await this.#rootsOf(parent)) found.set(root.id, root);
    }
    const sorted = [...found.values()].sort((a, b) => b.rank - a.rank);
    const newest = sorted.find((root) => root.source === undefined);
    this.#roots.set(
      id,
      sorted.filter((root) => root === newest || root.source !== undefined),
    );
    if (standIn) this.#exact.set(id, { id: standIn, rank: this.timelineRanks.get(standIn)! });
  }

  /** A new source has no root of its own, and takes that of the branch's `tip`. */
  async of(image: string, tip: string): Promise<Pick<LeftOut, "rank" | "roots">> {
    const usable = async (id: string): Promise<Root[]> =>
      (await this.#rootsOf(id)).filter(({ source }) => [undefined, this.#sourceOf(image)].includes(source));
    const own = await usable(image);
    const roots = own.length > 0 ? own : await usable(tip);
    const ids = roots.map(({ id }) => id);
    // It takes two parents to make a merge.
    if (ids.length === 1) ids.push((await this.#firstParent(ids[0]!)) ?? ids[0]!);
    return { rank: roots[0]?.rank ?? -1, roots: ids };
  }

  async #rootsOf(commit: string): Promise<readonly Root[]> {
    const known = this.#roots.get(commit);
    if (known) return known;
    const image = this.stored.maps.imagesAt(commit).at(-1);
    const own = image ? { id: commit, rank: image.entry.rank, source: image.source } : this.#bridges.get(commit);
    const roots = own && !this.timelineRanks.has(commit) ? [own] : [];
    // People's commits have no rank, so the search goes on to the last one before them that has.
    for (let id: string | undefined = commit; id && roots.length === 0; id = await this.#firstParent(id))
      if (this.timelineRanks.has(id)) roots.push({ id, rank: this.timelineRanks.get(id)! });
    this.#roots.set(commit, roots);
    return roots;
  }

  #sourceOf(id: string): string | undefined {
    return this.stored.maps.imagesAt(id)[0]?.source;
  }

  async #firstParent(id: string): Promise<string | undefined> {
    return parseCommit(await loadObject(this.git, id)).parents[0];
  }
}
