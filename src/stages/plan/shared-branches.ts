import { type FilteredHistory, keptCommit } from "../../core/model/filtered.js";
import {
  addMerge,
  findImage,
  imageOf,
  newestRank,
  type PlanDraft,
  type SourceDraft,
  timelineCommitAt,
} from "../../core/plan/draft.js";
import { existingCommit, mergeMessage, type OutputCommit, type TakenFolder } from "../../core/plan/plan.js";
import type { Shape } from "../../core/shapes/shape.js";
import type { State } from "../../core/state/state.js";
import { countedWarning, type Warning, type WithWarnings } from "../../core/warning.js";
import { groupBy } from "../../lib/collections.js";
import { quote } from "../../lib/text/display.js";
import { shortRef } from "../../lib/text/ref-name.js";

interface Member {
  readonly source: SourceDraft;
  readonly history: Pick<FilteredHistory, "pruned" | "movedRefs" | "unmovedRefs">;
}

/** One source's part of a shared branch. */
interface BranchPart extends TakenFolder {
  readonly source: SourceDraft;
}

/** Plans the new tip of each shared branch that has moved in any source: a merge of all the sources' branches of that name. */
export function planSharedBranches(
  draft: PlanDraft,
  members: readonly Member[],
  state: State | undefined,
  shape: Shape,
  /** The old tips that a branch cannot go on from. */
  gone: ReadonlySet<string>,
): WithWarnings & { tips: ReadonlyMap<string, OutputCommit> } {
  const names = new Set(members.map(({ source }) => source.folder.name));
  const formerSources = state?.sources.filter(({ name }) => !names.has(name)) ?? [];
  const refsOfFormerSources = new Set(formerSources.flatMap(({ refs }) => refs.map(({ to }) => to)));
  const tips = new Map<string, OutputCommit>();
  const warnings: Warning[] = [];

  for (const [ref, parts] of findMovingBranches(draft, members)) {
    const [first, second] = parts;
    if (!first) continue;

    const last = state?.shared[ref];
    const oldTip = last && !gone.has(last.id) ? existingCommit(last.id, last.rank) : undefined;
    // The folder of a source that has left the config must stay on the branch, and only the branch's old tip has it.
    const keepsOldFolders = oldTip !== undefined && refsOfFormerSources.has(ref);
    if (!second && shape.rewritesCommits && !keepsOldFolders) {
      tips.set(ref, first.from);
      continue;
    }

    const takes = parts.map(({ folder, from }) => ({ folder, from }));
    const message = mergeMessage(
      parts.map(({ folder }) => folder),
      `${shortRef(ref)} of `,
    );
    const merge = addMerge(draft, oldTip, takes, message);
    merge.rank = newestRank(merge.parents);
    merge.base = keepsOldFolders ? oldTip : timelineCommitAt(draft, merge.rank);
    tips.set(ref, merge);
    warnings.push(...parts.flatMap((part) => warnIfBehind(ref, part, merge.rank)));
  }
  return { tips, warnings };
}

function findMovingBranches(draft: PlanDraft, members: readonly Member[]): Map<string, BranchPart[]> {
  const moving = new Set(
    members.flatMap(({ history }) => history.movedRefs.flatMap(({ move }) => (move.shared ? move.to : []))),
  );
  const refs = members.flatMap(({ source, history }) =>
    [...history.movedRefs.map(({ move }) => move), ...history.unmovedRefs]
      .filter(({ to, shared }) => shared && moving.has(to))
      .map(({ to, old }) => ({ to, source, tip: keptCommit(history.pruned, old) })),
  );
  const toPart = ({ source, tip }: (typeof refs)[number]): BranchPart | [] => {
    const from = tip && findImage(source, tip) && imageOf(draft, source, tip);
    return from ? { source, folder: source.folder, from } : [];
  };
  return new Map([...groupBy(refs, ({ to }) => to)].map(([ref, group]) => [ref, group.flatMap(toPart)]));
}

/** Through another source's branch, the merge can have mainline commits as ancestors that this source's part lacks. */
function warnIfBehind(ref: string, { source, folder, from }: BranchPart, mergeRank: number): Warning | [] {
  const ranks = [
    ...(source.previous?.timelineRanks() ?? []),
    ...[...source.images.values()].flatMap((image) => (image.kind === "image" && image.onTimeline ? image.rank : [])),
  ];
  const missed = ranks.filter((rank) => rank > from.rank && rank <= mergeRank).length;
  if (missed === 0) return [];
  const branch = quote(shortRef(ref));
  return countedWarning(
    "shared-branch-behind",
    `Merging the shared branch ${branch} into the default branch would silently undo newer commits in the repo's folder: the branch has them as ancestors, but does not have their changes. This does not matter if you never merge ${branch} into the default branch, as is usual for a maintenance branch. If you will, first merge the source's default branch into ${branch} in the source, and run merge-repos again.`,
    missed,
    "commit",
    folder.name,
  );
}
