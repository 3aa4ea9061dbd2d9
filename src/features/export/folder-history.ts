import type { RecordedImage } from "../../core/state/commit-maps.js";
import { dirIn } from "../../core/state/layouts.js";
import type { StoredFit } from "../../core/state/state.js";
import { describeObjects } from "../../lib/git/objects/read-objects.js";
import type { TreeStore } from "../../lib/git/objects/tree-store.js";
import { mustGet } from "../../lib/maps.js";
import { isWithin } from "../../lib/text/paths.js";
import type { Monorepo } from "./monorepo.js";
import type { OwnFiles } from "./own-files.js";

/** A commit of the monorepo, as far as it concerns one folder. */
export interface Step {
  readonly id: string;
  readonly parents: readonly Step[];
  readonly dir: string;
  /** The folder's own files. Undefined if the commit has no such folder. */
  readonly tree: string | undefined;
  /** The source's commit that the state says it stands for. Its parents are then of no interest. */
  readonly commit: string | undefined;
  /** merge-repos made it. */
  readonly generated: "three-way" | "other" | undefined;
}

export interface FolderHistory {
  /** By id, parents first. */
  readonly steps: ReadonlyMap<string, Step>;
  /** The step that has the folder of one of the tips. */
  readonly stepAt: (tip: string) => Step | undefined;
}

export interface WalkedFolder {
  readonly name: string;
  /** All the places that it has had, oldest first. */
  readonly dirs: readonly string[];
  readonly own: OwnFiles;
  readonly trees: TreeStore;
}

/** Lists the commits from `tips` back to those that the source has already. Other sources' images are passed over unread. */
export async function readFolderHistory(
  monorepo: Monorepo,
  folder: WalkedFolder,
  tips: readonly string[],
): Promise<FolderHistory> {
  const { git, graph, stored, shape, layouts } = monorepo;
  const { name, dirs, own } = folder;
  const { commitOf, resolve } = readClaims(monorepo, folder);
  const runs = stored?.state.runs ?? [];
  const made = new Set(runs.flatMap((run) => run.made));
  const threeWay = new Set(runs.flatMap(({ merges = [] }) => merges.map(({ id }) => id)));
  const fits = new Map<string, StoredFit>(runs.flatMap((run) => (run.fits ?? []).map((fit) => [fit.id, fit])));
  // A fit has people's changes from the default branch, and not the source's commits there.
  const parentsOf = (id: string): readonly string[] =>
    commitOf(id) ? [] : mustGet(graph, id).parents.slice(0, fits.has(id) && !fits.get(id)!.anchor ? 1 : undefined);

  const reached = new Set(tips.flatMap((tip) => resolve(tip) ?? []));
  for (const id of reached)
    for (const parent of parentsOf(id).flatMap((each) => resolve(each) ?? [])) reached.add(parent);
  const ids = [...graph.keys()].filter((id) => reached.has(id));
  const isAtRoot = (id: string): boolean => !shape.rewritesCommits && commitOf(id) === id;
  const found = await describeObjects(
    git,
    ids.flatMap((id) => dirs.map((dir) => `${id}:${isAtRoot(id) ? "" : dir}`)),
  );

  const steps = new Map<string, Step>();
  const places = new Map<Step, number>();
  const stepAt = (id: string): Step | undefined => steps.get(resolve(id) ?? "");
  for (const [index, id] of ids.entries()) {
    const commit = commitOf(id);
    let parents = [...new Set(parentsOf(id).flatMap((parent) => stepAt(parent) ?? []))];
    const candidates = found
      .slice(index * dirs.length, (index + 1) * dirs.length)
      .map((each) => (each?.type === "tree" ? each.id : undefined));
    const last = Math.max(0, ...parents.map((parent) => mustGet(places, parent)));
    const place = commit
      ? dirs.indexOf(dirIn(layouts.of(id), name))
      : await followMove(folder.trees, candidates, last, parents.find((parent) => places.get(parent) === last)?.tree);
    const [dir, whole] = [dirs[place]!, candidates[place]];
    const tree = whole ? await own.of(whole, dir, isAtRoot(id) ? undefined : id) : commit && folder.trees.empty;
    const generated = threeWay.has(id) ? "three-way" : made.has(id) ? "other" : undefined;
    if (generated === "other") {
      // Such a merge takes the folder from one parent, and undoes what the others have of it.
      const same = parents.filter((parent) => parent.tree === tree);
      const supplier = same.findLast((parent) => parent.commit && parentsOf(id).includes(parent.id)) ?? same[0];
      if (supplier) parents = [supplier];
    }
    const step: Step = { id, parents, dir, tree, commit, generated };
    steps.set(id, step);
    places.set(step, place);
  }
  return { steps, stepAt };
}

/** Whether a step may give a commit. */
export function changesFolder({ parents, tree }: Step): boolean {
  return tree !== undefined && (parents.length !== 1 || parents[0]!.tree !== tree);
}

interface Claims {
  /** The source's commit for which a commit of the monorepo stands. */
  readonly commitOf: (id: string) => string | undefined;
  /** The commit itself; or for another source's image, the commit from which that has this folder. */
  readonly resolve: (id: string) => string | undefined;
}

function readClaims({ stored, graph, shape, layouts, baseAt }: Monorepo, { name, dirs }: WalkedFolder): Claims {
  const map = stored?.maps.bySource.get(name);
  const recorded = [
    ...(stored?.exported ?? []).map(({ source, commit, entry }) => ({ source, commit, id: entry.to })),
    ...(stored?.standIns ?? []),
    ...(stored?.alignments ?? []),
  ];
  const others = new Map(
    recorded.flatMap(({ source, id, commit }) => (source === name ? [[id, commit] as const] : [])),
  );
  const commitOf = (id: string): string | undefined =>
    (!shape.rewritesCommits && map?.has(id) ? id : undefined) ??
    stored?.maps.imagesAt(id).find(({ source }) => source === name)?.commit ??
    others.get(id);

  const resolved = new Map<string, string | undefined>();
  const resolve = (start: string): string | undefined => {
    const passed: string[] = [];
    let id: string | undefined = start;
    while (id !== undefined && !resolved.has(id) && !commitOf(id)) {
      if (!shape.rewritesCommits && stored?.maps.sourcesWith(id).length) id = undefined;
      const image: RecordedImage | undefined = stored?.maps.imagesAt(id ?? "")[0];
      // A folder that was born inside a source's is that source's to change too.
      if (!id || !image || (!map && dirs.some((dir) => isWithin(dir, dirIn(layouts.current, image.source))))) break;
      passed.push(id);
      id = image.entry.role === "line" ? graph.get(id)?.parents[0] : baseAt(image.entry.rank);
    }
    const end = id !== undefined && resolved.has(id) ? resolved.get(id) : id && graph.has(id) ? id : undefined;
    for (const each of passed) resolved.set(each, end);
    return end;
  };
  return { commitOf, resolve };
}

/** Which of a commit's `candidates` is the folder, if its parent had the tree `before` at the place numbered `last`. */
async function followMove(
  trees: TreeStore,
  candidates: readonly (string | undefined)[],
  last: number,
  before: string | undefined,
): Promise<number> {
  if (!candidates.some((tree, place) => tree && place > last)) return last;
  const names = before ? [...(await trees.read(before)).keys()] : [];
  let [best, bestScore] = [last, -1];
  for (const [place, tree] of candidates.entries()) {
    const entries = tree && place >= last ? await trees.read(tree) : undefined;
    const score = entries ? names.filter((name) => entries.has(name)).length : -1;
    // After a move by copying, work goes on in the copy.
    if (score > bestScore || (entries && tree === candidates[best])) [best, bestScore] = [place, score];
  }
  return best;
}
