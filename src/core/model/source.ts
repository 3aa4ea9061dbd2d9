import { type Refs, TAGS } from "../../lib/git/refs/refs.js";
import type { Git } from "../../lib/git/run/git.js";
import type { Repository } from "../../lib/git/run/repositories.js";
import { pullRequestOf, shortRef } from "../../lib/text/ref-name.js";
import { hasPathRules, type Location, movesToLfs, type SourceConfig, stripsBlobs } from "../config/config.js";
import type { Folder } from "../folder.js";
import type { HookRunner } from "../hooks/hook-runner.js";
import { INLINE_HOOKS } from "../hooks/load-hooks.js";
import { anchorOf } from "../state/accepted.js";
import { type CommitMap, versionsOf } from "../state/commit-maps.js";
import type { StoredAcceptance, StoredSource } from "../state/state.js";

/** A source that is on this machine and ready to be read. */
export interface OpenedSource extends Folder {
  readonly config: SourceConfig;
  /** A scratch repository that borrows the source's objects. The source itself is never written to. */
  readonly git: Git;
  readonly repository: SourceRepository;
  /** The full name of the default branch, and the commit that it points at. */
  readonly branch: string;
  readonly tip: string;
  /** The branches, tags and pull requests that the config selects, the default branch among them. */
  readonly refs: Refs;
  readonly notes: Refs;
  /** With `applyReplaceRefs`: the commit to read in place of another, and the parents that grafts give a commit. */
  readonly replacements: ReadonlyMap<string, string>;
  readonly grafts: ReadonlyMap<string, readonly string[]>;
  /** With `submodules`. The commits that this changes are among `replacements`. */
  readonly inlined?: InlinedSubmodules;
  /** Only a merge loads hooks. For the other commands this has none. */
  readonly hooks: HookRunner;
  /** A digest of each setting that shapes the source's commits. */
  readonly settings: Readonly<Record<string, string>>;
  /** Undefined if no earlier run imported the source. */
  readonly previous: PreviousImport | undefined;
  /** The pull requests that this run has taken out of `refs`, because they lack LFS objects. */
  readonly withheld?: readonly string[];
  /** What `--accept-rewrite` and `--accept-rules` allow. */
  readonly mayChange?: { readonly history: boolean; readonly rules: boolean };
  /** What this run makes use of that for. It is set just before the source is read. */
  readonly accepted?: Pick<StoredAcceptance, "lostTip" | "settings">;
}

/** The source itself if it is a local repository, and otherwise a clone of it. */
export interface SourceRepository extends Repository {
  readonly kind: "local" | "remote" | "bundle" | "stream";
}

export interface InlinedSubmodules {
  /** The submodules' own commits. */
  readonly commits: ReadonlySet<string>;
  /** Where those have their files, for the state. */
  readonly placements: NonNullable<StoredSource["inlined"]>["placements"];
  /** The pins that new commits have and no repository does; and those that an earlier run still found. */
  readonly missing: ReadonlySet<string>;
  readonly vanished: ReadonlySet<string>;
  readonly repositories: readonly (SourceRepository & { readonly location: Location })[];
  /** Replacements for further commits, which `git` has and whose pins are known. */
  readonly replace: (git: Git, commits: readonly string[]) => Promise<Map<string, string>>;
}

/** What the output's state records of one source. */
export interface PreviousImport {
  readonly record: StoredSource;
  readonly map: CommitMap;
}

/** Rules that go by the tip go by this one, so that they give the same result in every update. */
export function anchorTipOf({ previous, accepted, tip }: OpenedSource): string {
  return previous && !accepted ? anchorOf(previous.record).id : tip;
}

/** Whether a commit came after the run that took that tip. */
export function cameAfterAnchor({ previous, accepted }: OpenedSource, commit: string): boolean {
  if (!previous || accepted) return false;
  return (versionsOf(previous.map.get(commit)).at(-1)?.run ?? Infinity) > anchorOf(previous.record).run;
}

/** Whether the `branches`, `tags` or `pullRequests` key takes a ref, given by its full name. */
export function selectsRef(config: SourceConfig, ref: string): boolean {
  const pullRequest = pullRequestOf(ref);
  if (pullRequest !== undefined) return config.pullRequests.includes(pullRequest);
  return ref.startsWith(TAGS) ? config.takesTag(shortRef(ref)) : config.takesBranch(shortRef(ref));
}

/** The settings that may change between updates, provided that they leave the imported commits as they are. */
export const FILTER_KEYS = [
  "include",
  "exclude",
  "subdirectory",
  "rename",
  "pathsFile",
  "replaceText",
  "replaceTextOnlyIn",
  "replaceMessage",
  "stripBlobsBiggerThan",
  "stripBlobIds",
  "stripOnlyIn",
  "stripKeepsTip",
  "lfsPaths",
  "lfsBiggerThan",
  "mailmap",
  "hooks",
  INLINE_HOOKS,
];

/** The keys of the settings that are not as they were in the last run. */
export function changedSettings({ settings, previous }: OpenedSource): string[] {
  const before = previous?.record.settings ?? settings;
  return Object.keys({ ...before, ...settings }).filter((key) => before[key] !== settings[key]);
}

type Rules = Pick<OpenedSource, "config" | "hooks">;

/** Whether any rule can change the source's files. If none can, its trees go into the output whole. */
export function rewritesTrees(source: Rules): boolean {
  return filtersFiles(source) || movesToLfs(source.config);
}

/** Whether any rule for paths or contents applies. Moving files to LFS comes after those. */
export function filtersFiles({ config, hooks }: Rules): boolean {
  const hasContentRules = config.replaceText.length > 0 || stripsBlobs(config);
  return hasPathRules(config.paths) || config.followRenames || hasContentRules || hooks.has("filename", "blob");
}

/** Whether the rules leave each file that they keep in its folder, and strip no version of it. */
export function keepsFilesInPlace(config: SourceConfig): boolean {
  return config.paths.rename.length === 0 && !config.followRenames && !stripsBlobs(config);
}

/** Whether any rule can drop one of the source's commits. */
export function mayPrune(source: Rules): boolean {
  const { pruneEmpty, pruneDegenerate } = source.config;
  return rewritesTrees(source) || source.hooks.has("commit") || pruneEmpty === "always" || pruneDegenerate === "always";
}
