import { secondsOf } from "../stream/identity.js";
import { addImage, addJoin, joinMessage, type OutputCommit, type Plan, type PlanSource } from "../model/plan.js";
import { median, trustedDates } from "./trusted-dates.js";

export interface LineOptions {
  start: OutputCommit | undefined;
  linear: boolean;
  orderBy: "committer" | "author";
  /** The rank of the plan's first timeline commit. */
  firstRank: number;
}

interface Step {
  source: PlanSource;
  id: string;
  /** The step before it in its own source. */
  previous: string | undefined;
  date: number;
  /** It has an image already, and is joined. */
  joined: boolean;
}

/** Puts the sources' chains on one line by date, each in its own order. Returns the line's end. */
export function interleave(
  plan: Plan,
  sources: PlanSource[],
  chains: string[][],
  options: LineOptions,
): OutputCommit | undefined {
  const dateOf = (source: PlanSource, id: string): number => secondsOf(source.commits.get(id)![options.orderBy]);
  const typical = median(sources.flatMap((source, at) => chains[at]!.map((id) => dateOf(source, id))));

  const steps = sources.flatMap((source, at): Step[] => {
    const chain = chains[at]!;
    // After a fast-forward, the chain starts with commits that an earlier run imported as an open branch. They keep
    // their images and one commit joins them, except in linear history, which has no merges and takes them again.
    const imported = options.linear ? 0 : chain.findLastIndex((id) => source.earlier?.imageOf(id)) + 1;
    const dates = trustedDates(
      chain.slice(imported).map((id) => dateOf(source, id)),
      typical,
    );
    return chain.flatMap((id, index) => {
      if (index < imported - 1) return [];
      const date = dates[Math.max(0, index - imported)] ?? dateOf(source, id);
      return { source, id, previous: chain[index - 1] ?? source.earlier?.tip, date, joined: index < imported };
    });
  });
  // The sort is stable, so ties go by the order of the sources.
  steps.sort((a, b) => a.date - b.date);

  let end = options.start;
  for (const { source, id, previous, joined } of steps) {
    const outcome = plan.outcomes.get(source)!;
    if (joined) {
      end = outcome.placed = addJoin(
        plan,
        end,
        [{ source, from: source.earlier!.imageOf(id)! }],
        joinMessage([source]),
      );
      continue;
    }
    const image = addImage(plan, source, id);
    image.parents = end ? [end] : [];
    image.base = end;
    image.rank = options.firstRank + plan.timeline.length;
    image.onTimeline = true;
    image.previousTree = outcome.placed?.kind === "image" ? outcome.placed.commit.tree : undefined;
    const replaced = previous === undefined ? -1 : image.commit.parents.indexOf(previous);
    const others = image.commit.parents.filter((_, index) => index !== replaced);
    if (others.length > 0) outcome.merges.set(image, others);
    plan.timeline.push(image);
    end = outcome.placed = image;
  }
  return end;
}
