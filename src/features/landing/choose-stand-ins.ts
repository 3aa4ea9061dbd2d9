import type { LeftOut, LeftOutImages } from "../../core/left-out.js";
import { dirIn, innerFolders, Layouts } from "../../core/state/layouts.js";
import type { StateIndex } from "../../core/state/state-index.js";
import { importedTipOf, squashedTips } from "../../core/state/state.js";
import { formatEntriesOf } from "../../core/submodules/ownership.js";
import { groupBy } from "../../lib/collections.js";
import { fileOf, folderOf, mergeBases, readGraph } from "../../lib/git/history/revisions.js";
import { diffTrees } from "../../lib/git/objects/diff-trees.js";
import type { Git } from "../../lib/git/run/git.js";
import { GITMODULES } from "../../lib/gitmodules/gitmodules.js";
import { isWithin } from "../../lib/text/paths.js";
import { BridgeRoots } from "./bridge-roots.js";
import { listCopyable } from "./find-landing.js";

/** A branch's `tip`, and the `commit` that has its changes without its commits. */
export interface Landing {
  readonly tip: string;
  readonly commit: string;
  /** What the last run had put on the branch, if people have committed on top of that. */
  readonly proposed?: string;
}

export interface StandIns {
  readonly images: LeftOutImages;
  /** The commits of the default branch that join the timeline, in their order. */
  readonly commits: readonly string[];
}

/** A left-out image of `source`, and a commit of the default branch that may have its folder. */
interface Candidate {
  readonly image: string;
  readonly source: string;
  readonly id: string;
}

/** Decides what takes the place of each image that a landing leaves out. The new commits of the timeline start at `firstRank`. */
export async function chooseStandIns(
  git: Git,
  stored: StateIndex,
  { tip, commit }: Landing,
  firstRank: number,
): Promise<StandIns> {
  const graph = await readGraph(git, [tip, ...squashedTips(stored.state)], [commit]);
  const sourceOf = (id: string): string | undefined => stored.maps.imagesAt(id)[0]?.source;
  // What stood in for an earlier image may be left out in its turn.
  const isSettled = (earlier: LeftOut | undefined): boolean =>
    earlier !== undefined && ![earlier.landedIn, ...earlier.roots].some((id) => graph.has(id));
  const due = new Set([...graph.keys()].filter((id) => sourceOf(id) && !isSettled(stored.leftOut.get(id))));

  const arrived = await listCopyable(git, commit, [tip]);
  const byKey = groupBy(arrived, ({ key }) => key);
  const copies = new Map<string, string>();
  for (const { id, key } of await listCopyable(git, tip, [commit])) {
    const copy = byKey.get(key)?.shift();
    if (copy && due.has(id)) copies.set(id, copy.id);
  }
  const sourceTips = stored.state.sources.flatMap(
    (record) => stored.maps.of(record.name).get(importedTipOf(record))?.to ?? [],
  );
  const pairs = [...copies, ...sourceTips.filter((id) => due.has(id)).map((id) => [id, commit] as const)];
  const candidates = pairs.map(([image, id]) => ({ image, id, source: sourceOf(image)! }));
  const exact = new Map((await keepExact(git, stored, candidates)).map(({ image, id }) => [image, id]));

  const ranks = new Map(stored.timeline().flatMap(({ to }, rank) => [[to, rank] as const]));
  // A new source's bridges stand on where the branch began. With `merge` history, no commit there is on the timeline yet.
  const [start] = ranks.size === 0 ? await mergeBases(git, commit, [tip]) : [];
  const used = new Set(exact.values());
  const ordered = [start ?? [], ...arrived.map(({ id }) => (used.has(id) && id !== commit ? id : [])), commit];
  const commits = [...new Set(ordered.flat())];
  for (const { entry } of stored.exported) ranks.set(entry.to, entry.rank);
  for (const [index, id] of commits.entries()) ranks.set(id, firstRank + index);

  const roots = new BridgeRoots(git, stored, graph, ranks);
  for (const id of graph.keys()) await roots.visit(id, exact.get(id));
  const images = new Map<string, LeftOut>();
  for (const id of due) {
    const standIn = exact.get(id);
    if (standIn) images.set(id, { landedIn: standIn, isExact: true, rank: ranks.get(standIn)!, roots: [] });
    else images.set(id, { landedIn: copies.get(id) ?? commit, isExact: false, ...(await roots.of(id, tip)) });
  }
  return { images, commits };
}

/** The candidates that have the image's own files, and its entries in the root `.gitmodules`. */
async function keepExact(git: Git, { state, maps }: StateIndex, all: readonly Candidate[]): Promise<Candidate[]> {
  const layouts = new Layouts(state.sources, maps, state.runs);
  const pairs: [string, string][] = [];
  for (const { image, source, id } of all)
    pairs.push([
      await folderOf(git, image, dirIn(layouts.of(image), source)),
      await folderOf(git, id, dirIn(layouts.current, source)),
    ]);
  const diffs = await diffTrees(git, pairs);
  const exact: Candidate[] = [];
  for (const [index, candidate] of all.entries()) {
    const { image, source, id } = candidate;
    const inner = innerFolders(layouts.current, source);
    if (diffs[index]!.some(({ path }) => !inner.some((dir) => isWithin(path, dir)))) continue;
    const [before, after] = [await fileOf(git, image, GITMODULES), await fileOf(git, id, GITMODULES)];
    const entriesIn = (blob: string | undefined): Promise<string> => formatEntriesOf(git, blob, source, state.sources);
    if (before === after || (await entriesIn(before)) === (await entriesIn(after))) exact.push(candidate);
  }
  return exact;
}
