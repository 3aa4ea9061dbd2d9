// What a run stores under STATE_REF. docs/state.md describes it; every later release must be able to read it.

import * as z from "zod";

export const STATE_REF = "refs/merge-repos/state";
export const STATE_FORMAT = 4;

const id = z.string().regex(/^([0-9a-f]{40}|[0-9a-f]{64})$/);

/** A position on the timeline. That of an exported commit has a fraction, as it lies between two others. */
const rank = z.number();

const storedRef = z.object({
  /** Its name and object in the source. */
  from: z.string(),
  old: id,
  /** Its name and object in the output; null if filters left nothing for it to point at. */
  to: z.string(),
  new: id.nullable(),
  /** The ref beside `to` that has `new` instead, because `to` is taken or people have changed it. */
  at: z.string().optional(),
  /** The run that last set it. */
  run: z.int(),
  shared: z.boolean().optional(),
  /** People deleted it from the output. */
  removed: z.boolean().optional(),
  /** Its source has deleted it, and a run has warned of that. */
  gone: z.boolean().optional(),
  /** Its source has deleted it, and had merged it by then. */
  merged: z.boolean().optional(),
  /** `old` is what `export` made of the output's ref, so no run set that ref to it. */
  exported: z.boolean().optional(),
});

const storedConflict = z.object({
  /** The source's tip at the time, and the commit that the conflict's branch was set to. */
  commit: id,
  tip: id,
  /** The image of `commit`, if the branch has a marker on top of it. */
  image: id.optional(),
  /** That image is an aligning commit. */
  aligned: z.boolean().optional(),
  /** The tip of the default branch and the source's folder at the time. */
  head: id,
  dir: z.string(),
  files: z.array(z.string()),
  /** Only format 2 wrote this: people resolved it without a merge, and then a newer conflict stopped the update. */
  resolved: z.boolean().optional(),
});

const storedMerge = z.object({
  id,
  source: z.string(),
  /** The image up to which people had resolved a conflict without a merge, and which so counted as merged. */
  resolved: id.optional(),
  /** The tips of branches that people had merged, and that linear history then folded into the source's line. */
  folded: z.array(id).optional(),
});

/** A commit that a run has used in place of the `image` of a source's `commit`, as that was left out. */
const storedStandIn = z.object({ id, source: z.string(), commit: id, image: id, rank });

/** A merge `over` the tip of a branch, which gives it what the commit of the timeline at `rank` has besides. */
const storedFit = z.object({
  id,
  over: id,
  rank,
  /** The commit of a shared branch that takes the timeline's place, as the branch descends from people's commits there. */
  anchor: id.optional(),
  /** The rank of the merge itself. */
  branchRank: rank,
  /** Where a folder comes `from`. With a `base`, that commit's folder was merged with the timeline's, but for the files `kept`. */
  folders: z.array(
    z.object({ source: z.string(), from: id, base: id.optional(), kept: z.array(z.string()).optional() }),
  ),
});

/** A change that a run was told to accept. From then on, the rules that go by the tip go by this `tip`. */
const storedAcceptance = z.object({
  run: z.int(),
  tip: id,
  /** The imported tip that the source no longer had. */
  lostTip: id.optional(),
  /** The settings until then, if the rules make something else of the same commits from this run on. */
  settings: z.record(z.string(), z.string()).optional(),
});

/** A generated commit that gives a source's folder the files of its `commit`, whatever its parents have. */
const storedAlignment = z.object({ id, source: z.string(), commit: id });

const storedSource = z.object({
  name: z.string(),
  dir: z.string(),
  branch: z.string(),
  /** Digests of the settings that shaped its commits, and the names of all hooks that have ever run on it. */
  settings: z.record(z.string(), z.string()),
  hooks: z.array(z.string()),
  /** The tip of its default branch, after each run that moved it. */
  tips: z.array(z.object({ run: z.int(), id })).min(1),
  /** The last commit of the output that has its folder as the source had it. */
  placed: id.nullable(),
  refs: z.array(storedRef),
  notes: z.record(z.string(), id),
  /** Its folder was at `from` in the runs before `run`. */
  moves: z.array(z.object({ run: z.int(), from: z.string() })).default([]),
  /** The conflicts that have stopped updates since the last run, oldest first. */
  conflicts: z.array(storedConflict).default([]),
  /** What later runs must know of its history, which an update does not read again. */
  largeFiles: z.array(z.object({ id, path: z.string() })).optional(),
  hasLfsPointers: z.boolean().optional(),
  /** Its last run had `"lfs": false`. */
  withoutLfs: z.boolean().optional(),
  accepted: z.array(storedAcceptance).optional(),
  /** The pull requests that its last run left out, because they lack LFS objects. */
  withheld: z.array(z.string()).optional(),
  inlined: z
    .object({
      /** A submodule's commit has its files at the `path` of the first of these whose `pins` reach it. */
      placements: z.array(z.object({ path: z.string(), pins: z.array(id) })),
      /** The last run that left each of these pins a link, as no repository had it. */
      missing: z.record(z.string(), z.int()),
    })
    .optional(),
  /** The files that `lfsBiggerThan` has moved to LFS: in all commits, or in those from `since` on. */
  lfsPaths: z.array(z.object({ path: z.string(), since: id.optional() })).optional(),
});

const storedRun = z.object({
  /** The default branch before and after the run. */
  base: id.nullable(),
  tip: id,
  /** The commits that the tool made in it. Of those, `merges` are the three-way merges. */
  made: z.array(id),
  merges: z.array(storedMerge).optional(),
  /** The run only records that `tip` has the changes of this commit, which people squashed or rebased. */
  squashed: id.optional(),
  /** The commits that so joined the timeline, from `rank` on, and the files in which `tip` differs from what was proposed. */
  landed: z.object({ rank: z.int(), commits: z.array(id), edited: z.array(z.string()) }).optional(),
  /** The commit of `made` that changes the markers. */
  marker: id.optional(),
  standIns: z.array(storedStandIn).optional(),
  fits: z.array(storedFit).optional(),
  aligned: z.array(storedAlignment).optional(),
  /** For a pull request: the tip of the default branch that it builds on. */
  onto: id.optional(),
  /** Its pull request was made again by a later run, so the default branch never gets these commits. */
  dropped: z.boolean().optional(),
  /** It repeats commits in whose links an earlier release rewrote hashes. */
  changedLinks: z.boolean().optional(),
  /** The run only records that sources have commits which `export` made. */
  exported: z
    .object({
      /** Those that lack some change of the monorepo's commit. */
      partial: z.array(id),
      /** For a folder that has been moved: where each exported commit has it. */
      dirs: z.array(z.object({ id, source: z.string(), dir: z.string() })),
    })
    .optional(),
});

export const stateSchema = z.object({
  format: z.literal([1, 2, 3, STATE_FORMAT]),
  history: z.string(),
  orderBy: z.string(),
  defaultBranch: z.string(),
  /** The default branches of earlier runs, which a push must not make again. */
  formerBranches: z.array(z.string()).default([]),
  /** The default branch has commits that people made. */
  foreign: z.boolean(),
  /** It holds objects that `git fsck` rejects, and that were reported as beyond repair. */
  flawed: z.boolean(),
  runs: z.array(storedRun).min(1),
  sources: z.array(storedSource),
  /** The tip of each shared branch. */
  shared: z.record(z.string(), z.object({ id, rank })),
  /** Each notes ref as it was written, as long as people have not added to it. */
  notes: z.record(z.string(), id),
  /** The blob of each hoisted file as it was written. */
  hoisted: z.record(z.string(), id),
  /** The paths of hoisted files that a later run took back. */
  formerlyHoisted: z.array(z.string()).optional(),
  /** The first of the runs whose push was cut short. */
  unfinished: z.int().optional(),
});

type DeepReadonly<T> = { readonly [Key in keyof T]: DeepReadonly<T[Key]> };

export type State = DeepReadonly<z.infer<typeof stateSchema>>;
export type StoredRun = DeepReadonly<z.infer<typeof storedRun>>;
export type StoredSource = DeepReadonly<z.infer<typeof storedSource>>;
export type StoredConflict = DeepReadonly<z.infer<typeof storedConflict>>;
export type StoredMerge = DeepReadonly<z.infer<typeof storedMerge>>;
export type StoredStandIn = DeepReadonly<z.infer<typeof storedStandIn>>;
export type StoredFit = DeepReadonly<z.infer<typeof storedFit>>;
export type StoredAcceptance = DeepReadonly<z.infer<typeof storedAcceptance>>;
export type StoredAlignment = DeepReadonly<z.infer<typeof storedAlignment>>;
export type StoredRef = DeepReadonly<z.infer<typeof storedRef>>;

/** The oldest format that can hold a state. So a monorepo that needs nothing newer keeps its hashes, and earlier releases open it. */
export function formatFor({ runs, sources }: Omit<State, "format">): State["format"] {
  if (runs.some(({ exported }) => exported) || sources.some(({ inlined, lfsPaths }) => inlined ?? lfsPaths))
    return STATE_FORMAT;
  const needsThird =
    runs.some((run) => run.landed ?? run.marker ?? run.fits ?? run.dropped ?? run.aligned) ||
    sources.some(({ conflicts, accepted }) => accepted ?? conflicts.some(({ image }) => image));
  return needsThird ? 3 : 2;
}

export function lastRunOf(state: State): StoredRun {
  return state.runs.at(-1)!;
}

/** The paths at which runs have generated root files. */
export function everHoisted({ hoisted, formerlyHoisted = [] }: State): string[] {
  return [...Object.keys(hoisted), ...formerlyHoisted];
}

/** Whether any run has generated a root file at this path. */
export function wasEverHoisted({ hoisted, formerlyHoisted = [] }: State, path: string): boolean {
  return Object.hasOwn(hoisted, path) || formerlyHoisted.includes(path);
}

/** The tips of the pull requests that people squashed or rebased. They count as merged, and the state keeps them reachable. */
export function squashedTips(state: State | undefined): string[] {
  return state?.runs.flatMap(({ squashed, dropped }) => (squashed && !dropped ? squashed : [])) ?? [];
}

/** Whether all the squashes of a state were recorded in format 2, which had no stand-ins for the left-out commits. */
export function lacksStandIns(state: State): boolean {
  return squashedTips(state).length > 0 && !state.runs.some(({ landed, dropped }) => landed && !dropped);
}

/** The first run whose notes and replace refs may not have reached the monorepo. Without a cut push, that is the next run. */
export function firstUndeliveredRun(state: State | undefined): number {
  return state?.unfinished ?? state?.runs.length ?? 0;
}

/** The run that first imported the source, and the tip that it took. */
export function firstImportOf(source: StoredSource): StoredSource["tips"][number] {
  return source.tips[0]!;
}

/** The last run that moved the source's default branch, and the tip that it took. */
export function lastImportOf(source: StoredSource): StoredSource["tips"][number] {
  return source.tips.at(-1)!;
}

/** The last commit of the source's default branch that a run imported. */
export function importedTipOf(source: StoredSource): string {
  return lastImportOf(source).id;
}

/** The image that a conflict's branch brings. */
export function imageOfConflict({ image, tip }: StoredConflict): string {
  return image ?? tip;
}
