import { earlierSettings, type Settings, wasRewritten } from "../../core/state/accepted.js";
import { hasImage, isExported, type MapEntry, versionsOf } from "../../core/state/commit-maps.js";
import { importedTipOf, lastImportOf, type StoredSource } from "../../core/state/state.js";
import { groupBy } from "../../lib/collections.js";
import type { CheckedSource, Checker } from "./checker.js";
import type { ParentCheck } from "./parent-check.js";

/** The state's claim that a commit of the output has a source commit's files in the source's folder. */
export interface FolderClaim {
  /** The output's commit. It is empty for a pruned commit that nothing stands in for. */
  readonly id: string;
  readonly sourceCommit: string;
  readonly sourceTree: string;
  /** The settings that those files went through, if they are not today's. */
  readonly earlier: Settings | undefined;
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

  if (checker.isThorough && wasRewritten(record))
    checker.skip(checked, "the imported commits that it has dropped in a rewrite");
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
    const addClaim = (by: string, earlier: Settings | undefined, parent?: FolderClaim): FolderClaim => {
      const previous = parent?.earlier === earlier ? parent : undefined;
      const claim = {
        id: by,
        sourceCommit: id,
        sourceTree: commit.tree,
        earlier,
        previous,
        image: undefined,
        folder: undefined,
      };
      claims.push(claim);
      return claim;
    };
    const mayBeDropped = entry.role === "pruned" && record.hooks.includes("commit");
    const earlier = earlierSettings(record, entry.run);
    const isMixed = record.accepted !== undefined && spansRules(checker, record, entry);
    for (const { merge, run } of mergesOf.get(id) ?? []) {
      if (mayBeDropped || lost.has(merge)) continue;
      if (run === undefined ? merge !== entry.to && !isMixed : merge !== entry.to || isMixed || earlier)
        addClaim(merge, run === undefined ? earlier : earlierSettings(record, run));
    }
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
    if (isExported(entry)) {
      if (!checker.stored.state.runs[entry.run]?.exported?.partial.includes(id))
        claim = addClaim(entry.to, earlier, claim);
      else checker.skip(checked, "the files of commits that were exported without some of their changes");
    } else if (checker.promises.keepsHashes) {
      if (entry.to !== id) fault(id, `commit ${id} was rewritten`);
    } else if (hasImage(entry)) {
      claim = addClaim(entry.to, earlier, claim);
      images.push(claim);
    } else if (entry.role === "pruned" && parents.standsAlone(id) && !mayBeDropped && !isMixed) {
      // Nothing is lost by pruning a commit only if what stands in for it has its files.
      claim = addClaim(entry.to ?? "", earlier, claim);
    }
    if (claim) nearest.set(id, claim);
  }
  return { commits, claims, images };
}

/** The commit whose other folders an image must have: its newest ancestor on the timeline. */
export function baseOf({ baseAt }: Checker, { image }: FolderClaim): string | undefined {
  return image && (image.entry.role === "line" ? image.firstParent : baseAt(image.entry.rank));
}

/** Whether a commit's entry and the images that stand for it are from both sides of a change of rules. */
function spansRules({ stored }: Checker, record: StoredSource, entry: MapEntry): boolean {
  const standIns = entry.role === "pruned" ? stored.maps.imagesAt(entry.to ?? "").map((image) => image.entry) : [];
  const isEmptied = entry.role === "pruned" && !entry.to;
  return (
    !isEmptied && new Set([...versionsOf(entry), ...standIns].map(({ run }) => earlierSettings(record, run))).size > 1
  );
}

interface ClaimedMerge {
  readonly commit: string;
  readonly merge: string;
  /** The run whose rules it must follow. Without one, it has the files of the commit's image. */
  readonly run?: number;
}

/** The commits besides images that the state says hold a source commit's files: shared branches, stand-ins, aligning commits, and its last merge. */
function claimedMerges({ firstRun, stored }: Checker, { record }: CheckedSource): ClaimedMerge[] {
  const merges: ClaimedMerge[] = record.refs.flatMap((ref) =>
    ref.shared && ref.new && !ref.removed && !ref.exported
      ? { commit: ref.old, merge: stored.withoutFit(ref.new) }
      : [],
  );
  for (const [run, { standIns = [], aligned = [] }] of [...stored.state.runs.entries()].slice(firstRun)) {
    for (const { source, commit, id } of standIns) if (source === record.name) merges.push({ commit, merge: id });
    for (const { source, commit, id } of aligned) if (source === record.name) merges.push({ commit, merge: id, run });
  }
  if (record.placed && lastImportOf(record).run >= firstRun)
    merges.push({ commit: importedTipOf(record), merge: record.placed, run: stored.state.runs.length });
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
