import type { SourceConfig } from "../../core/config/config.js";
import { keptCommit } from "../../core/model/filtered.js";
import type { Commits, SourceCommit } from "../../lib/git/format/commit.js";
import { Ancestry, type Graph } from "../../lib/graph/ancestry.js";

export interface PruneOptions extends Pick<SourceConfig, "pruneEmpty" | "pruneDegenerate" | "noFastForward"> {
  readonly emptyTree: string;
  /** The commits that changed nothing before any filter ran. */
  readonly beganEmpty: ReadonlySet<string>;
  /** The commits that a hook dropped. */
  readonly dropped: ReadonlySet<string>;
  /** Whether an earlier run gave the commit an image, which must then stay. */
  readonly isPublished: (id: string) => boolean;
  /** The commits that come before the new ones. An earlier run has pruned those of them that are not published. */
  readonly imported?: Graph;
}

interface Parent {
  /** The parent that the source's commit names. */
  readonly original: string;
  /** The kept commit that stands in for it. */
  readonly id: string;
}

/** Removes the empty commits and pointless merges from a history, by git-filter-repo's rules. */
export function prune(
  filtered: Commits,
  options: PruneOptions,
): { commits: Map<string, SourceCommit>; pruned: Map<string, string | undefined> } {
  const commits = new Map<string, SourceCommit>();
  const pruned = new Map<string, string | undefined>();
  const { imported = new Map() as Graph } = options;
  const [before, after] = [new Ancestry(imported), new Ancestry(new Map())];
  const newer = [...filtered.values()].filter(({ id }) => !imported.has(id));
  for (const { id, parents } of newer) before.add(id, parents);
  const always = options.pruneDegenerate === "always";

  /** The parents less those that add nothing: repeats, and ancestors of another parent. */
  const neededParents = (parents: Parent[]): Parent[] => {
    if (parents.length < 2 || options.pruneDegenerate === "never") return parents;
    const mayGo = ({ original }: Parent): boolean => always || pruned.has(original);
    const distinct = parents.filter(
      (parent, at) => !mayGo(parent) || parents.findIndex(({ id }) => id === parent.id) === at,
    );
    const isCovered = (parent: Parent, other: Parent): boolean =>
      other !== parent &&
      after.reaches(other.id, parent.id) &&
      // A merge that was made with --no-ff on purpose had this shape from the start.
      (always || !before.reaches(other.original, parent.original));
    return distinct.filter(
      (parent, at) =>
        !mayGo(parent) || (options.noFastForward && at === 0) || !distinct.some((other) => isCovered(parent, other)),
    );
  };

  const isPrunable = (commit: SourceCommit, [parent, ...others]: Parent[]): boolean => {
    if (options.pruneEmpty === "never" || others.length > 0) return false;
    // A pruned commit has the tree of the one that stands in for it, whose own may not have been read.
    const parentTree = parent ? (commits.get(parent.id) ?? filtered.get(parent.original))?.tree : options.emptyTree;
    if (commit.tree !== parentTree) return false;
    if (options.pruneEmpty === "always" || !options.beganEmpty.has(commit.id)) return true;
    // A commit that was empty from the start marks the one before it, as a release marker does, and goes with that one.
    return commit.parents.length > 1 || commit.parents.some((id) => pruned.has(id));
  };

  const keptParents = (originals: readonly string[]): Parent[] =>
    originals.flatMap((original) => {
      const id = keptCommit(pruned, original);
      return id === undefined ? [] : { original, id };
    });

  for (const [id, commit] of imported) {
    const parents = keptParents(commit.parents);
    if (options.isPublished(id))
      after.add(
        id,
        parents.map((parent) => parent.id),
      );
    else pruned.set(id, neededParents(parents)[0]?.id);
  }
  for (const commit of newer) {
    const parents = keptParents(commit.parents);
    const needed = neededParents(parents);
    if ((options.dropped.has(commit.id) || isPrunable(commit, needed)) && !options.isPublished(commit.id)) {
      pruned.set(commit.id, needed[0]?.id);
    } else {
      // A merge that changes something stays a merge.
      const ids = (needed.length < 2 ? parents : needed).map(({ id }) => id);
      commits.set(commit.id, { ...commit, parents: ids });
      after.add(commit.id, ids);
    }
  }
  return { commits, pruned };
}

/** The commits that have the same files as their first parent. */
export function findEmptyCommits(commits: Commits, emptyTree: string): Set<string> {
  const empty = new Set<string>();
  for (const { id, tree, parents } of commits.values())
    if (tree === (parents[0] === undefined ? emptyTree : commits.get(parents[0])?.tree)) empty.add(id);
  return empty;
}
