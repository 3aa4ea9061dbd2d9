import { hasImage, type MapEntry } from "../../core/state/commit-maps.js";
import { importedTipOf, lastImportOf } from "../../core/state/state.js";
import { groupBy } from "../../lib/collections.js";
import type { CheckedSource, Checker } from "./checker.js";
import type { ParentCheck } from "./parent-check.js";

/** The state's claim that a commit of the output has a source commit's files in the source's folder. */
export interface FolderClaim {
  /** The output's commit. It is empty for a pruned commit that nothing stands in for. */
  readonly id: string;
  readonly sourceCommit: string;
  readonly sourceTree: string;
  /** The claim for the source commit's first parent. Once that holds, only the difference needs comparing. */
  readonly previous: FolderClaim | undefined;
  /** Set by `checkCommits` if the commit is an image, which may change no other folder. */
  image: ImageFacts | undefined;
  /** Set by `checkFolders`: the tree that the commit has in the folder. */
  folder: string | undefined;
}

export interface ImageFacts {
  readonly entry: MapEntry;
  readonly tree: string;
  /** Only for an image on the timeline. */
  readonly firstParent: string | undefined;
  readonly date: number;
}

export type ImageClaim = FolderClaim & { readonly image: ImageFacts };

export interface SourceClaims {
  /** How many of the source's commits are being checked. */
  readonly commits: number;
  readonly claims: readonly FolderClaim[];
  /** Those of `claims` that are about images. */
  readonly images: readonly FolderClaim[];
}

/** Goes through a source's commits, parents first, and lists the output's commits that claim to hold their files. `lost` are those that no ref reaches. */
export function collectClaims(
  checker: Checker,
  checked: CheckedSource,
  parents: ParentCheck,
  lost: ReadonlySet<string>,
): SourceClaims {
  const { record, map, raw } = checked;
  const fault = (commit: string, message: string): void => checker.fault({ repo: record.name, commit, message });
  const tip = importedTipOf(record);
  const mergesOf = groupBy(claimedMerges(checker, checked), ({ commit }) => commit);
  if (!map.has(tip)) fault(tip, `commit ${tip} was not imported`);
  if (record.hooks.includes("commit")) checker.skip(checked, "the commits that the commit hook may have dropped");

  const nearest = new Map<string, FolderClaim>();
  const claims: FolderClaim[] = [];
  const images: FolderClaim[] = [];
  let commits = 0;
  let merged: ReadonlySet<string> | undefined;
  const carried = reachedByCarriedRefs(checked);
  for (const [id, commit] of raw.commits) {
    if (carried && !carried.has(id)) continue;
    const entry = map.get(id);
    const unmapped = entry ? commit.parents.find((parent) => !map.has(parent)) : id;
    if (unmapped) fault(unmapped, `commit ${unmapped} was not imported`);
    if (!entry) continue;
    parents.see(id, commit.parents);
    const addClaim = (by: string, previous?: FolderClaim): FolderClaim => {
      const claim = {
        id: by,
        sourceCommit: id,
        sourceTree: commit.tree,
        previous,
        image: undefined,
        folder: undefined,
      };
      claims.push(claim);
      return claim;
    };
    const mayBeDropped = entry.role === "pruned" && record.hooks.includes("commit");
    for (const { merge } of mergesOf.get(id) ?? [])
      if (merge !== entry.to && !mayBeDropped && !lost.has(merge)) addClaim(merge);
    if (entry.run < checker.firstRun) continue;

    if (entry.to && lost.has(entry.to)) {
      // In linear history, the commit that merged it has its changes.
      merged ??= reachedFrom(checked, [tip]);
      if (merged.has(id) && !checker.promises.foldsMerges) fault(id, `commit ${id} was imported, but is on no branch`);
      else if (!merged.has(id))
        checker.skip(checked, "the commits of branches that were deleted or rewritten in the monorepo");
      continue;
    }

    commits++;
    let claim = nearest.get(commit.parents[0] ?? "");
    if (checker.promises.keepsHashes) {
      if (entry.to !== id) fault(id, `commit ${id} was rewritten`);
    } else if (hasImage(entry)) {
      claim = addClaim(entry.to, claim);
      images.push(claim);
    } else if (entry.role === "pruned" && parents.standsAlone(id) && !mayBeDropped) {
      // Nothing is lost by pruning a commit only if what stands in for it has its files.
      claim = addClaim(entry.to ?? "", claim);
    }
    if (claim) nearest.set(id, claim);
  }
  return { commits, claims, images };
}

/** The commit whose other folders an image must have: its newest ancestor on the timeline. */
export function baseOf({ timeline }: Checker, { image }: FolderClaim): string | undefined {
  return image && (image.entry.role === "line" ? image.firstParent : timeline[image.entry.rank]);
}

/** The commits besides images that the state says hold a source commit's files: shared branches, stand-ins, and its last merge. */
function claimedMerges({ firstRun, stored }: Checker, { record }: CheckedSource): { commit: string; merge: string }[] {
  const merges = record.refs.flatMap((ref) =>
    ref.shared && ref.new && !ref.removed ? { commit: ref.old, merge: stored.withoutFit(ref.new) } : [],
  );
  for (const { standIns = [] } of stored.state.runs.slice(firstRun))
    for (const { source, commit, id } of standIns) if (source === record.name) merges.push({ commit, merge: id });
  if (record.placed && lastImportOf(record).run >= firstRun)
    merges.push({ commit: importedTipOf(record), merge: record.placed });
  return merges;
}

/** A tag that a hook drops takes along the commits that only it reached. Undefined if there is no such tag. */
function reachedByCarriedRefs(checked: CheckedSource): Set<string> | undefined {
  const { record, raw } = checked;
  if (!record.hooks.includes("tag") || record.refs.every((ref) => ref.new !== null)) return undefined;
  return reachedFrom(checked, [
    importedTipOf(record),
    ...record.refs.flatMap((ref) => (ref.new && raw.peeled.get(ref.old)?.id) || []),
  ]);
}

function reachedFrom({ raw }: CheckedSource, tips: readonly string[]): Set<string> {
  const reached = new Set(tips);
  for (const id of reached) for (const parent of raw.commits.get(id)?.parents ?? []) reached.add(parent);
  return reached;
}
