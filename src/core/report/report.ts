import type { HistoryShape } from "../shapes/index.js";
import type { Warning } from "../warning.js";

/** What a run did, or in a dry run would do. It is what `--json` prints. After an update, counts are of what is new. */
export interface Report {
  ok: true;
  status: "merged" | "updated" | "unchanged";
  dryRun: boolean;
  output: string;
  history: HistoryShape;
  defaultBranch: string;
  /** The tip of the default branch. */
  head: string;
  commits: number;
  branches: number;
  tags: number;
  seconds: number;
  repos: RepoReport[];
  /** The span, in seconds since 1970, that each repo's `activity` divides into equal steps. */
  period: { from: number; to: number };
  timeline: { commits: number; first: TimelineEntry[]; last: TimelineEntry[] };
  citations: { rewritten: number; left: LeftCitation[] };
  repairs: Repair[];
  warnings: Warning[];
  todo: Todo[];
  verification: Verification;
}

export interface RepoReport {
  name: string;
  url: string;
  dir: string;
  branch: string;
  commits: number;
  pruned: number;
  folded: number;
  /** Of all versions of all files, uncompressed. In an update, of the versions that it read, which may include older ones. */
  bytes: number;
  signaturesRemoved: number;
  notes: number;
  lfsObjects: number;
  refs: RenamedRef[];
  activity: number[];
}

export interface RenamedRef {
  from: string;
  to: string;
  /** Of the commit that it leads to, in seconds since 1970. */
  date?: number;
}

export interface TimelineEntry {
  repo: string;
  commit: string;
  date: number;
  subject: string;
}

export interface LeftCitation {
  repo: string;
  /** The source commit or tag whose message has the word. */
  object: string;
  word: string;
  reason: "unknown" | "ambiguous" | "pruned" | "circular" | "number";
}

export interface Repair {
  repo: string;
  /** The source's commit, tag or tree. */
  object: string;
  what: string;
}

/** One kind of thing that a person must still do. `paths` has the files of all its items. */
export interface Todo {
  code: string;
  message: string;
  paths: string[];
  items: TodoItem[];
}

/** One entry of the checklist. */
export interface TodoItem {
  code: string;
  /** Undefined if it is about the monorepo as a whole. */
  repo?: string;
  /** A path from the root of the monorepo, and a line of that file, counted from 1. */
  file?: string;
  line?: number;
  /** What is the matter, and what to do about it. Both are plain text in full sentences. */
  message: string;
  next: string;
}

export interface Verification {
  commits: number;
  refs: number;
  compared: string[];
  notCompared: string[];
}

/** What `verify` adds to its check. None of it is a fault. */
export interface VerifyResult extends Verification {
  /** The folders that are not as their sources have them. */
  drift: Drift[];
  /** A pull request of `sync --branch` that is waiting. */
  pullRequest?: { branch: string; tip: string };
  /** The branches and tags under `merge-repos-upstream/`, by their full names. */
  heldRefs: string[];
}

export interface Drift {
  repo: string;
  dir: string;
  /** `change` is what the monorepo did to the source's file, and `commits` did that, newest first. */
  files: { path: string; change: "added" | "modified" | "deleted"; commits: string[] }[];
}

export interface PushResult {
  ok: true;
  /** The remote's URL or name, without credentials. */
  remote: string;
  /** The refs that were created, moved or deleted. */
  refs: string[];
  batches: number;
  lfsObjects: number;
  warnings: Warning[];
}

/** What `sync` did. Its `output` is the remote. */
export interface SyncReport extends Report {
  /** Undefined in a dry run. */
  push?: PushResult;
  /** Whether `cacheDir` keeps what was fetched for the next run. */
  cached?: boolean;
  /** With `branch`: whether that has commits which the default branch lacks. With `open`, also its pull request. */
  pullRequest?: {
    branch: string;
    needed: boolean;
    number?: number;
    url?: string;
    action?: "opened" | "updated" | "unchanged";
  };
}
