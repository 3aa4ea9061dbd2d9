import type { Commits, SourceCommit } from "./commit.js";

// A plan is the output's new commits as plain data. Each commit's tree is that of its `base` with some folders replaced.

/** A commit that is already in the output. */
export interface ExistingCommit {
  kind: "known";
  id: string;
  /** The place on the timeline of its newest timeline ancestor, itself included; -1 if it has none. */
  rank: number;
}

export interface Image {
  kind: "image";
  /** Its place in `Plan.commits`. */
  index: number;
  source: PlanSource;
  commit: SourceCommit;
  parents: OutputCommit[];
  base: OutputCommit | undefined;
  rank: number;
  onTimeline: boolean;
  /** What its own folder holds in its first parent, where that is known and the rest is as in `base`. */
  previousTree: string | undefined;
}

/** A commit that the tool makes. */
export interface GeneratedMerge {
  kind: "join";
  index: number;
  parents: OutputCommit[];
  base: OutputCommit | undefined;
  rank: number;
  /** The folders to replace, each with the commit that has its new state. */
  takes: { source: PlanSource; from: OutputCommit }[];
  message: string;
}

export type NewCommit = Image | GeneratedMerge;
export type OutputCommit = ExistingCommit | NewCommit;

export interface PlanSource {
  name: string;
  dir: string;
  commits: Commits;
  /** The tip of its default branch; undefined if filters left nothing. */
  tip: string | undefined;
  /** The commits that its other refs lead to. */
  refTips: string[];
  /** Undefined for a source that no earlier run imported. */
  earlier: Earlier | undefined;
}

export interface Earlier {
  tip: string | undefined;
  /** The image that an earlier run gave a commit. */
  imageOf: (id: string) => ExistingCommit | undefined;
  /** Whether an earlier run saw the commit, even if only to fold it. */
  has: (id: string) => boolean;
  /** The last commit of the output that has the folder as the source had it. */
  placed: string | undefined;
  /** People have changed the folder since, so new commits must come in through a three-way merge. */
  diverged: boolean;
  /** The ranks of its commits on the timeline. */
  ranks: () => number[];
}

/** What became of one source's commits. */
export interface Outcome {
  images: Map<string, OutputCommit>;
  /** The source's parents of each timeline image, less the one that the previous timeline commit stands for. */
  merges: Map<Image, string[]>;
  /** With linear history, the image that absorbed each commit that has none. */
  folded: Map<string, Image>;
  /** The commit that has the folder at the new tip; undefined if the mainline did not move. */
  placed: OutputCommit | undefined;
}

export interface Plan {
  commits: NewCommit[];
  /** The new tip of the default branch, before any three-way merge. */
  head: OutputCommit | undefined;
  outcomes: Map<PlanSource, Outcome>;
  /** The new timeline commits, oldest first. */
  timeline: Image[];
  /** The timeline commit of each rank, old or new. */
  atRank: (rank: number) => OutputCommit | undefined;
}

export function existingCommit(id: string, rank = -1): ExistingCommit {
  return { kind: "known", id, rank };
}

export function nodeOf(plan: Plan, source: PlanSource, id: string): OutputCommit | undefined {
  return plan.outcomes.get(source)!.images.get(id) ?? source.earlier?.imageOf(id);
}

export function addImage(plan: Plan, source: PlanSource, id: string): Image {
  const image: Image = {
    kind: "image",
    index: plan.commits.length,
    source,
    commit: source.commits.get(id)!,
    parents: [],
    base: undefined,
    rank: -1,
    onTimeline: false,
    previousTree: undefined,
  };
  plan.commits.push(image);
  plan.outcomes.get(source)!.images.set(id, image);
  return image;
}

/** The parents are `first`, if there is one, and then the commits that the folders come from. */
export function addJoin(
  plan: Plan,
  first: OutputCommit | undefined,
  takes: GeneratedMerge["takes"],
  message: string,
): GeneratedMerge {
  const all = [...(first ? [first] : []), ...takes.map(({ from }) => from)];
  const parents = [...new Map(all.map((node) => [node.kind === "known" ? node.id : node, node])).values()];
  const join: GeneratedMerge = {
    kind: "join",
    index: plan.commits.length,
    parents,
    base: first,
    rank: -1,
    takes,
    message,
  };
  plan.commits.push(join);
  return join;
}

export function joinMessage(sources: readonly { name: string }[], what = ""): string {
  const names = sources.map(({ name }) => name);
  if (names.length <= 4) return `Merge ${what}${names.join(", ")}\n`;
  return `Merge ${what}${names.length} repositories\n\n${names.join("\n")}\n`;
}
