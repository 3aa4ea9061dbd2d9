import type { ByteRegex } from "./byte-regex.js";
import type { ConfigInput } from "./schema.js";

export type HistoryShape = NonNullable<ConfigInput["history"]>;
export type PruneMode = "auto" | "always" | "never";

/** A checked config, with its defaults filled in, its paths absolute and its rule files read. */
export interface Config {
  /** The file that it was read from, if any. */
  file: string | undefined;
  sources: SourceConfig[];
  output: string;
  bare: boolean;
  defaultBranch: string;
  history: HistoryShape;
  orderBy: "committer" | "author";
  isSharedBranch: (branch: string) => boolean;
  hoist: NonNullable<ConfigInput["hoist"]>;
  replaceRefs: boolean;
  cacheDir: string | undefined;
  committer: string;
}

export interface SourceConfig {
  name: string;
  location: Location;
  /** Empty for the root. */
  dir: string;
  branch: string | undefined;
  takesBranch: (branch: string) => boolean;
  takesTag: (tag: string) => boolean;
  branchName: (branch: string) => string;
  tagName: (tag: string) => string;
  paths: PathRules;
  followRenames: boolean;
  replaceText: Replacement[];
  replaceMessage: Replacement[];
  stripBlobsBiggerThan: number | undefined;
  stripBlobIds: Set<string>;
  /** The mailmap's text, or true for the source's own. */
  mailmap: string | true | undefined;
  pruneEmpty: PruneMode;
  pruneDegenerate: PruneMode;
  noFastForward: boolean;
  rewriteHashes: boolean;
  reencode: boolean;
  issueReferences: string | undefined;
  messagePrefix: string;
  originTrailer: boolean;
  applyReplaceRefs: boolean;
  lfs: boolean;
  notes: boolean;
  hooksFile: string | undefined;
  /** The keys that name a file with no rule in it. */
  emptyFiles: string[];
  /** For each key that shapes commits and is not at its default, a digest of its value: rules may hold secrets. */
  digests: Record<string, string>;
}

export interface Location {
  /** A URL, or an absolute path if `local`. It may hold credentials. */
  url: string;
  local: boolean;
  /** What may be shown and stored. */
  shown: string;
  secrets: string[];
}

interface Rule {
  /** Where it is written, such as `exclude[2]`. Messages give this and not the rule, which may be a secret. */
  where: string;
  /** `where` and the rule itself, for a path rule that matched nothing and so gives nothing away. */
  label?: string;
}

export interface PathPattern extends Rule {
  matches: (path: string) => boolean;
}

export interface PathRename extends Rule {
  apply: (path: string) => string;
}

export interface PathRules {
  /** Undefined keeps everything. */
  include: PathPattern[] | undefined;
  exclude: PathPattern[];
  subdirectory: string;
  rename: PathRename[];
}

export interface Replacement extends Rule {
  /** Both it and `replacement` have one character for each byte. */
  pattern: string | ByteRegex;
  replacement: (match: RegExpExecArray | undefined) => string;
}

export function hasPathRules({ include, exclude, subdirectory, rename }: PathRules): boolean {
  return include !== undefined || exclude.length > 0 || subdirectory !== "" || rename.length > 0;
}

export function stripsBlobs(source: SourceConfig): boolean {
  return source.stripBlobsBiggerThan !== undefined || source.stripBlobIds.size > 0;
}
