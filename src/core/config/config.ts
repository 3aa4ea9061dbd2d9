import type { Match, Search } from "../../lib/patterns/find-matches.js";
import type { HistoryShape } from "../shapes/index.js";
import type { ConfigInput, RepoInput } from "./schema.js";

export type PruneMode = "auto" | "always" | "never";

/** A checked config, with its defaults filled in, its paths absolute and its rule files read. */
export interface Config {
  /** The file that the config was read from, or undefined if it was given as an object. */
  file: string | undefined;
  sources: SourceConfig[];
  /** The entries that have `exportTo`, in their order. Those without a `url` are only here. */
  exports: ExportConfig[];
  forges: ForgeConfig[];
  output: string;
  bare: boolean;
  defaultBranch: string;
  history: HistoryShape;
  orderBy: "committer" | "author";
  isSharedBranch: (branch: string) => boolean;
  sharedBranchPatterns: RefPattern[];
  /** Whether the config has `sharedBranches` at all, even as an empty list. */
  setsSharedBranches: boolean;
  hoist: NonNullable<ConfigInput["hoist"]>;
  replaceRefs: boolean;
  cacheDir: string | undefined;
  /** A shell command. */
  setup: string | undefined;
  committer: string;
}

export interface SourceConfig extends RepoConfig {
  location: Location;
  /** This source as the first release read it, if that applied its renames in another order. */
  withNumbersFirst?: SourceConfig;
}

/** A folder that `export` writes to a repository. Without a `location`, it was born in the monorepo. */
export interface ExportConfig extends RepoConfig {
  readTarget: () => Location;
}

/** An entry of `repos`. */
export interface RepoConfig {
  name: string;
  location: Location | undefined;
  /** Reads `exportTo`. That waits until it is needed, as a job that only imports may lack its variables. */
  readTarget: (() => Location) | undefined;
  /** The source's folder in the monorepo. The root is the empty string. */
  dir: string;
  branch: string | undefined;
  takesBranch: (branch: string) => boolean;
  takesTag: (tag: string) => boolean;
  /** The globs behind those two. */
  refPatterns: Record<"branches" | "tags", RefPattern[]>;
  /** The numbers of the pull requests to take, in rising order. Those of "open" are filled in when the sources are opened. */
  pullRequests: number[];
  branchName: (branch: string) => string;
  tagName: (tag: string) => string;
  /** The keys behind those two, with their defaults and with their placeholders unfilled. */
  refTemplates: { branchName: string; tagName: string; tagRename: string | undefined };
  paths: PathRules;
  followRenames: boolean;
  replaceText: Replacement[];
  replaceTextOnlyIn: PathLimit | undefined;
  replaceMessage: Replacement[];
  stripBlobsBiggerThan: number | undefined;
  stripBlobIds: Set<string>;
  stripOnlyIn: PathLimit | undefined;
  stripKeepsTip: boolean;
  lfsPaths: PathPattern[];
  lfsBiggerThan: number | undefined;
  /** A list has the paths to inline. */
  submodules: "keep" | "inline" | string[];
  submoduleUrls: ReadonlyMap<string, Location>;
  /** The text of the mailmap, or true to use the source's own `.mailmap`. */
  mailmap: string | true | undefined;
  pruneEmpty: PruneMode;
  pruneDegenerate: PruneMode;
  noFastForward: boolean;
  rewriteHashes: boolean;
  reencode: boolean;
  issueReferences: string | undefined;
  messagePrefix: string;
  /** What the keys that may hold `{dir}` come to with another folder, such as one that the source had before it was moved. */
  withDir: (dir: string) => Pick<SourceConfig, "branchName" | "tagName" | "messagePrefix">;
  originTrailer: boolean;
  applyReplaceRefs: boolean;
  lfs: boolean;
  notes: boolean;
  hooksFile: string | undefined;
  /** Shell commands. */
  setup: string | undefined;
  test: string | undefined;
  /** The config keys that name a rule file with no rule in it. */
  emptyFiles: string[];
  /**
   * A digest of the value of each key that affects commits and is not at its default. The values themselves are not
   * kept, because rules may hold secrets.
   */
  digests: Record<string, string>;
  /** The keys as the config has them: those of the repo's own entry, and those with `defaults` applied. */
  written: Record<"own" | "withDefaults", Partial<RepoInput>>;
}

export interface ForgeConfig {
  /** Without a slash at the end. */
  url: string;
  type: NonNullable<ConfigInput["forges"]>[number]["type"];
  /** The environment variable that has the token. It is read only when the forge is used. */
  variable?: string;
}

export interface Location {
  /** A URL, or an absolute path if `local`. It may hold credentials. */
  url: string;
  local: boolean;
  /** The URL or path without credentials, which is safe to show and to store. */
  displayUrl: string;
  /** The parts of `url` that must be kept out of messages. */
  secrets: string[];
}

interface Rule {
  /** Where the rule is written, such as `exclude[2]`. Messages give this and not the rule, which may be a secret. */
  where: string;
  /**
   * `where` followed by the rule's text. It is shown only for a path rule that matched nothing, which reveals no path.
   */
  label?: string;
}

export interface PathPattern extends Rule {
  matches: (path: string) => boolean;
  /** Such as `.psd`, if the pattern takes just the files that end so. */
  extension?: string;
}

/** The paths that a content rule applies to: those that match one of `only`, if it has any, and none of `except`. */
export interface PathLimit {
  only: PathPattern[];
  except: PathPattern[];
}

/** One glob of a list, without its `!`. */
export interface RefPattern {
  /** Where it is written, and its text. */
  label: string;
  matches: (name: string) => boolean;
}

export interface PathRename extends Rule {
  apply: (path: string) => string;
  /** The path that the rule turns into this one, if there is such a path. A regex has no way back. */
  reverse?: (path: string) => string | undefined;
}

export interface PathRules {
  /** The paths to keep, or undefined to keep all. */
  include: PathPattern[] | undefined;
  exclude: PathPattern[];
  subdirectory: string;
  rename: PathRename[];
}

export interface Replacement extends Rule {
  /** The text to look for. Like the result of `replacement`, it has one character for each byte. */
  pattern: string | Search;
  /** The line starts with `#` and has no arrow, so its author may have meant a comment. */
  looksLikeComment?: boolean;
  /** Why Python may give another result for this pattern. */
  unlikePython?: string;
  replacement: (match: Match | undefined) => string;
}

export function hasPathRules({ include, exclude, subdirectory, rename }: PathRules): boolean {
  return include !== undefined || exclude.length > 0 || subdirectory !== "" || rename.length > 0;
}

/** A note has no path, so `replaceText` applies to it unless it is limited to some paths. */
export function rulesForNotes({ replaceText, replaceTextOnlyIn, replaceMessage }: SourceConfig): Replacement[] {
  return [...(replaceTextOnlyIn?.only.length ? [] : replaceText), ...replaceMessage];
}

export function stripsBlobs(source: RepoConfig): boolean {
  return source.stripBlobsBiggerThan !== undefined || source.stripBlobIds.size > 0;
}

export function movesToLfs({ lfsPaths, lfsBiggerThan }: RepoConfig): boolean {
  return lfsPaths.length > 0 || lfsBiggerThan !== undefined;
}
