import type { Config } from "../config/config.js";
import { ancestorsOf } from "./ancestry.js";
import { interleave } from "./interleave.js";
import { linearMainline, mainline } from "./mainline.js";
import {
  addImage,
  addJoin,
  type Image,
  joinMessage,
  existingCommit,
  type OutputCommit,
  nodeOf,
  type Plan,
  type PlanSource,
} from "../model/plan.js";

export interface PlanOptions extends Pick<Config, "history" | "orderBy"> {
  /** The tip of the output's default branch, if it has one. */
  head: string | undefined;
  /** The ids of the earlier runs' timeline commits, by rank. */
  timeline: readonly string[];
}

/** Works out every new commit of the output, with its parents and where its other folders come from. */
export function planHistory(sources: PlanSource[], options: PlanOptions): Plan {
  const plan: Plan = {
    commits: [],
    head: options.head === undefined ? undefined : existingCommit(options.head),
    outcomes: new Map(
      sources.map((source) => [source, { images: new Map(), merges: new Map(), folded: new Map(), placed: undefined }]),
    ),
    timeline: [],
    atRank: (rank) =>
      rank in options.timeline
        ? existingCommit(options.timeline[rank]!, rank)
        : plan.timeline[rank - options.timeline.length],
  };
  const moved = sources.filter(({ tip, earlier }) => tip !== undefined && tip !== earlier?.tip);
  const inStep = moved.filter(({ earlier }) => !earlier?.diverged);
  const onTimeline = options.history === "interleave" || options.history === "linear";

  if (onTimeline) planTimeline(plan, inStep, options);
  for (const source of sources) {
    if (options.history === "subtree") keepCommits(plan, source);
    else planSideCommits(plan, source, options.history === "linear");
  }
  if (!onTimeline) joinTips(plan, inStep, options);
  for (const source of moved) {
    plan.outcomes.get(source)!.placed ??=
      options.history === "subtree" ? carry(plan, source) : nodeOf(plan, source, source.tip!);
  }
  return plan;
}

/** Sources that are already in the output go on from its tip. New ones get a line of their own, which is then joined. */
function planTimeline(plan: Plan, sources: PlanSource[], options: PlanOptions): void {
  const linear = options.history === "linear";
  const line = (group: PlanSource[], start: OutputCommit | undefined): OutputCommit | undefined => {
    const chains = group.map((source) =>
      (linear ? linearMainline : mainline)(source.commits, source.tip!, source.earlier?.tip),
    );
    return interleave(plan, group, chains, {
      start,
      linear,
      orderBy: options.orderBy,
      firstRank: options.timeline.length,
    });
  };
  plan.head = line(
    sources.filter(({ earlier }) => earlier),
    plan.head,
  );
  const added = sources.filter(({ earlier }) => !earlier);
  const end = line(added, undefined);
  if (!end) return;
  if (!plan.head) plan.head = end;
  else
    markPlaced(
      plan,
      added,
      addJoin(
        plan,
        plan.head,
        added.map((source) => ({ source, from: end })),
        joinMessage(added),
      ),
    );
}

/** Gives an image to each commit off the timeline that a ref needs, and completes the parents of those on it. */
function planSideCommits(plan: Plan, source: PlanSource, linear: boolean): void {
  const { images, merges, folded } = plan.outcomes.get(source)!;
  const node = (id: string): OutputCommit | undefined => nodeOf(plan, source, id);
  const merged = linear ? [] : [...merges.values()].flat();
  const tips = [...source.refTips, ...(source.tip ? [source.tip] : []), ...merged];
  const needed = ancestorsOf(source.commits, tips, (id) => node(id) !== undefined);

  for (const { id, parents } of source.commits.values()) {
    if (!needed.has(id)) continue;
    const image = addImage(plan, source, id);
    image.parents = parents.map((parent) => node(parent)!);
    // Rule 5: the other folders are as in the newest timeline commit among its ancestors.
    image.rank = image.parents.reduce((newest, parent) => Math.max(newest, parent.rank), -1);
    image.base = plan.atRank(image.rank);
    const [first] = image.parents;
    if (first?.kind === "image" && first.rank === image.rank) image.previousTree = first.commit.tree;
  }

  const isAbsorbed = (id: string): boolean =>
    folded.has(id) || (images.get(id) as Image | undefined)?.onTimeline || Boolean(source.earlier?.has(id));
  for (const [image, others] of merges) {
    if (!linear) image.parents = image.parents.concat(others.map((parent) => node(parent)!));
    else for (const id of ancestorsOf(source.commits, others, isAbsorbed)) folded.set(id, image);
  }
  for (const id of needed) folded.delete(id);
}

/** With `subtree`, each commit stands for itself. */
function keepCommits(plan: Plan, source: PlanSource): void {
  for (const id of source.commits.keys())
    if (!source.earlier?.has(id)) plan.outcomes.get(source)!.images.set(id, existingCommit(id));
}

function joinTips(plan: Plan, sources: PlanSource[], { history }: PlanOptions): void {
  const takes = sources.map((source) => ({ source, from: nodeOf(plan, source, source.tip!)! }));
  if (takes.length === 1 && !plan.head && history === "merge") plan.head = takes[0]!.from;
  else if (takes.length > 0) markPlaced(plan, sources, addJoin(plan, plan.head, takes, joinMessage(sources)));
}

function markPlaced(plan: Plan, sources: PlanSource[], head: OutputCommit): void {
  plan.head = head;
  for (const source of sources) plan.outcomes.get(source)!.placed = head;
}

/**
 * Unrewritten commits have their files at the root, so git cannot merge them into a folder. Joins put them there first:
 * one for each mainline commit, so that a later update repeats the very ones that a person may have merged by then.
 */
function carry(plan: Plan, source: PlanSource): OutputCommit {
  const start: OutputCommit = existingCommit(source.earlier!.placed!);
  const join = (previous: OutputCommit, id: string): OutputCommit =>
    addJoin(plan, previous, [{ source, from: existingCommit(id) }], joinMessage([source]));
  return mainline(source.commits, source.tip!, source.earlier!.tip).reduce(join, start);
}
