import type { SourceConfig } from "../../config/config.js";
import type { Commits, SourceCommit } from "../../model/commit.js";
import { Ancestry } from "../../timeline/ancestry.js";

/** For each pruned commit, the kept commit that stands in for it; undefined if no ancestor is kept. */
export type Pruned = Map<string, string | undefined>;

export interface PruneOptions extends Pick<SourceConfig, "pruneEmpty" | "pruneDegenerate" | "noFastForward"> {
  emptyTree: string;
  /** Commits that changed nothing before any filter ran. */
  beganEmpty: Set<string>;
  /** Commits that a hook dropped. */
  dropped: Set<string>;
  /** Whether an earlier run gave the commit an image, which must then stay. */
  isPublished: (id: string) => boolean;
}

interface Parent {
  original: string;
  id: string;
}

export function isEmpty({ tree, parents }: SourceCommit, commits: Commits, emptyTree: string): boolean {
  return tree === (parents.length > 0 ? commits.get(parents[0]!)?.tree : emptyTree);
}

/** Removes the empty commits and pointless merges from a whole history, by git-filter-repo's rules. */
export function prune(commits: Commits, options: PruneOptions): Pruned {
  const pruned: Pruned = new Map();
  const [before, after] = [new Ancestry(commits), new Ancestry(new Map())];
  const always = options.pruneDegenerate === "always";

  /** The parents less those that add nothing: repeats, and ancestors of another. */
  const needed = (parents: Parent[]): Parent[] => {
    if (parents.length < 2 || options.pruneDegenerate === "never") return parents;
    const mayGo = ({ original }: Parent): boolean => always || pruned.has(original);
    const distinct = parents.filter(
      (parent, at) => !mayGo(parent) || parents.findIndex(({ id }) => id === parent.id) === at,
    );
    const isCovered = (parent: Parent, other: Parent): boolean =>
      // A merge that was made with --no-ff on purpose had this shape from the start.
      other !== parent &&
      after.reaches(other.id, parent.id) &&
      (always || !before.reaches(other.original, parent.original));
    return distinct.filter(
      (parent, at) =>
        !mayGo(parent) || (options.noFastForward && at === 0) || !distinct.some((other) => isCovered(parent, other)),
    );
  };

  const isPrunable = (commit: SourceCommit, parents: Parent[]): boolean => {
    if (options.pruneEmpty === "never" || parents.length > 1) return false;
    if (commit.tree !== (parents[0] ? commits.get(parents[0].id)!.tree : options.emptyTree)) return false;
    if (options.pruneEmpty === "always" || !options.beganEmpty.has(commit.id)) return true;
    // One that began empty marks the commit before it, and goes when that one does.
    return commit.parents.length > 1 || commit.parents.some((parent) => pruned.has(parent));
  };

  for (const commit of commits.values()) {
    const parents = commit.parents.flatMap((original) => {
      const id = pruned.has(original) ? pruned.get(original) : original;
      return id === undefined ? [] : { original, id };
    });
    const fewer = needed(parents);
    if ((options.dropped.has(commit.id) || isPrunable(commit, fewer)) && !options.isPublished(commit.id)) {
      pruned.set(commit.id, fewer[0]?.id);
      commits.delete(commit.id);
    } else {
      // A merge that changes something stays a merge.
      commit.parents = (fewer.length < 2 ? parents : fewer).map(({ id }) => id);
      after.add(commit.id, commit.parents);
    }
  }
  return pruned;
}
