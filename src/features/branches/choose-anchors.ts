import type { MergedOutput } from "../../core/model/output.js";
import type { Run } from "../../core/model/run.js";
import type { OpenedSource } from "../../core/model/source.js";
import type { CommitMaps, TimelineCommit } from "../../core/state/commit-maps.js";
import { firstImportOf, type StoredFit, type StoredSource } from "../../core/state/state.js";
import { type Contains, withAncestry } from "../../lib/git/history/contains.js";
import { mergeBases, newestCommits, readGraph } from "../../lib/git/history/revisions.js";
import type { Branch, Part } from "./list-branches.js";

/** What a branch should have besides its sources' files. */
export interface Fitting extends Pick<StoredFit, "rank" | "folders"> {
  readonly branch: Branch;
  /** The commit of the timeline at `rank`. It supplies all that is not in `folders`. */
  readonly anchor: string;
  /** The anchor is a commit of the shared branch instead. */
  readonly isOnBranch?: boolean;
}

export type Taken = StoredFit["folders"][number];

/**
 * Finds each branch's anchor: the newest commit of the timeline that it descends from, or would but for a squash. Git takes
 * that for the merge base, so whatever the anchor has and the branch lacks is undone when people merge the branch.
 */
export async function chooseAnchors(
  run: Run,
  output: MergedOutput,
  sources: readonly OpenedSource[],
  { maps, branches, rankOf }: { maps: CommitMaps; branches: readonly Branch[]; rankOf: (branch: Branch) => number },
): Promise<Fitting[]> {
  const { stored } = output;
  const { runs } = stored.state;
  const timeline = maps.timeline(runs);
  const baseAt = maps.bases(runs);
  const landedRanks = await findLandedRanks(output, sources, branches);
  const firstRunOf = (name: string): number => {
    const record = stored.source(name);
    return record ? firstImportOf(record).run : run.number;
  };
  const sourceAt = ({ to }: TimelineCommit): string | undefined => maps.imagesAt(to).at(-1)?.source;
  // The sources that an update adds have a line of their own, on which there are no other folders.
  const isOnNewLine = (commit: TimelineCommit): boolean =>
    runs[commit.run]?.base !== null && firstRunOf(sourceAt(commit) ?? "") === commit.run && Boolean(sourceAt(commit));

  /** The source's folder in a commit of the timeline, without what people did to it. Undefined if they did nothing. */
  const importedAt = (name: string, { to, run: at }: TimelineCommit, contains: Contains): string | undefined => {
    // The run that heard of an export says nothing of how old the commit is.
    const imageOf = ({ id }: { id: string }): string[] => [maps.of(name).get(id)?.to ?? []].flat();
    if (runs[at]?.exported)
      return stored
        .source(name)
        ?.tips.flatMap(imageOf)
        .findLast((id) => contains(to, id));
    const { landed, tip } = runs[at] ?? {};
    const isAppended = timeline.some((commit) => commit.run === at && sourceAt(commit) === name);
    // Halfway through a rebase, nothing records how far a source had got.
    const imported = isAppended || (landed && to !== tip) ? undefined : tipBefore(stored.source(name), at);
    return imported && maps.of(name).get(imported)?.to;
  };

  const fit = (branch: Branch, contains: Contains): Fitting | [] => {
    const ranks = [rankOf(branch), ...branch.parts.flatMap((part) => [part.rank, landedRanks.get(part) ?? -1])];
    const newestFirst = [...new Set(ranks)].filter(baseAt).sort((a, b) => b - a);
    const rank = newestFirst.find((each) => !isOnNewLine(baseAt(each)!)) ?? newestFirst[0];
    const anchor = baseAt(rank ?? -1);
    if (rank === undefined || !anchor) return [];

    const own = branch.parts.map(({ source, image, rank: own }) => ({
      source,
      from: image,
      base: own < rank && !isOnNewLine(anchor) ? importedAt(source, anchor, contains) : undefined,
    }));
    const newLines = newestFirst.map((each) => baseAt(each)!).filter((line) => isOnNewLine(line) && line !== anchor);
    const others = run.folders.flatMap(({ name }) => {
      const line = newLines.find((each) => each.run === firstRunOf(name));
      const isInAnchor = isOnNewLine(anchor) ? firstRunOf(name) === anchor.run : firstRunOf(name) < anchor.run;
      return line && !isInAnchor && !own.some(({ source }) => source === name) ? { source: name, from: line.to } : [];
    });
    const isPlain = rank === rankOf(branch) && others.length === 0 && own.every(({ base }) => !base);
    return isPlain ? [] : { branch, rank, anchor: anchor.to, folders: [...own, ...others] };
  };
  const onShared = await anchorOnSharedBranches(run, output, branches, rankOf);
  return withAncestry(run.staging.git, (contains) =>
    branches.flatMap((branch) => onShared.get(branch) ?? fit(branch, contains)),
  );
}

/**
 * A shared branch descends from people's commits on it, once a source builds on one that was exported. It must then keep all
 * that they did, in any folder. So its anchor is the first commit of their branch that has all those commits.
 */
async function anchorOnSharedBranches(
  { staging: { git } }: Run,
  { stored, head, refs }: MergedOutput,
  branches: readonly Branch[],
  rankOf: (branch: Branch) => number,
): Promise<Map<Branch, Fitting>> {
  const fittings = new Map<Branch, Fitting>();
  const exported = new Set(stored.exported.map(({ entry }) => entry.to));
  for (const branch of exported.size > 0 && head ? branches.filter(({ parts }) => parts[0]!.ref.shared) : []) {
    const own = [...(await readGraph(git, [branch.tip], [head!])).keys()].filter((id) => exported.has(id));
    const [newest, current] = [await newestCommits(git, own), refs.get(branch.parts[0]!.ref.to)];
    if (newest.length === 0) continue;
    const steps =
      current && newest.length > 1
        ? await git.list(["rev-list", "--first-parent", "--reverse", current, `^${head}`])
        : [];
    const step = await withAncestry(
      git,
      (contains) => steps.filter((id) => newest.every((each) => contains(id, each)))[0],
    );
    const anchor = step ?? newest[0]!;
    const folders: Taken[] = [];
    for (const { source, image } of branch.parts)
      folders.push({ source, from: image, base: (await mergeBases(git, image, [anchor]))[0] });
    fittings.set(branch, { branch, rank: rankOf(branch), anchor, isOnBranch: true, folders });
  }
  return fittings;
}

/** For each part, the rank of the newest squash or rebase that brought nothing of its source which the part lacks. */
async function findLandedRanks(
  { stored, head, ...output }: MergedOutput,
  sources: readonly OpenedSource[],
  branches: readonly Branch[],
): Promise<Map<Part, number>> {
  const ranks = new Map<Part, number>();
  // One on the branch of a pull request may have been left out since.
  const isLive = await withAncestry(output.git, (contains) =>
    stored.state.runs.map(({ landed, dropped, tip }) => landed && !dropped && contains(head, tip)),
  );
  const allParts = branches.flatMap(({ parts }) => parts);
  for (const { name, git } of sources) {
    const landings = stored.state.runs.flatMap(({ landed }, run) => {
      const commit = isLive[run] ? tipBefore(stored.source(name), run) : undefined;
      const isLeftOut = commit && stored.leftOut.has(stored.maps.of(name).get(commit)?.to ?? "");
      return landed && isLeftOut ? { commit, rank: landed.rank + landed.commits.length - 1 } : [];
    });
    // Later landings that brought nothing of this source are of no use.
    const firsts = landings.filter(({ commit }, index) => commit !== landings[index - 1]?.commit);
    const parts = allParts.filter(({ source }) => source === name);
    const reached = await withAncestry(git, (contains) =>
      parts.map(({ ref, rank }) => firsts.filter((each) => each.rank > rank && contains(ref.old, each.commit)).at(-1)),
    );
    for (const [index, landing] of reached.entries()) if (landing) ranks.set(parts[index]!, landing.rank);
  }
  return ranks;
}

function tipBefore(record: StoredSource | undefined, run: number): string | undefined {
  return record?.tips.findLast((tip) => tip.run < run)?.id;
}
