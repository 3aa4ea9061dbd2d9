import {
  addJoin,
  joinMessage,
  type ExistingCommit,
  type OutputCommit,
  nodeOf,
  type Plan,
  type PlanSource,
} from "../../model/plan.js";

export interface SharedBranch {
  name: string;
  /** Each source that has it, with its tip there. */
  members: { source: PlanSource; tip: string }[];
  /** Its tip in the output, from an earlier run. */
  previous: ExistingCommit | undefined;
  /** Sources that are no longer in the config have folders there, which must stay. */
  hasDropped: boolean;
}

export interface SharedPlan {
  tip: OutputCommit;
  /** Sources whose newer mainline commits the branch has as ancestors, but not in its folder. */
  behind: { source: PlanSource; commits: number }[];
}

/** `placesFolders` is for commits that have their files at the root, so that even one source needs a join. */
export function planSharedBranch(
  plan: Plan,
  { name, members, previous, hasDropped }: SharedBranch,
  placesFolders: boolean,
): SharedPlan {
  const takes = members.map(({ source, tip }) => ({ source, from: nodeOf(plan, source, tip)! }));
  if (takes.length === 1 && !placesFolders && !hasDropped) return { tip: takes[0]!.from, behind: [] };

  const join = addJoin(
    plan,
    previous,
    takes,
    joinMessage(
      members.map(({ source }) => source),
      `${name} of `,
    ),
  );
  join.rank = join.parents.reduce((newest, parent) => Math.max(newest, parent.rank), -1);
  join.base = hasDropped ? previous : plan.atRank(join.rank);
  const behind = takes.map(({ source, from }) => {
    const ranks = [
      ...(source.earlier?.ranks() ?? []),
      ...[...plan.outcomes.get(source)!.images.values()].flatMap(timelineRank),
    ];
    return { source, commits: ranks.filter((rank) => rank > from.rank && rank <= join.rank).length };
  });
  return { tip: join, behind: behind.filter(({ commits }) => commits > 0) };
}

function timelineRank(node: OutputCommit): number | [] {
  return node.kind === "image" && node.onTimeline ? node.rank : [];
}
