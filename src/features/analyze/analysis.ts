import type { Repair } from "../../core/report/report.js";
import type { Warning } from "../../core/warning.js";

/** What `analyze` finds. Lists are sorted by size where they have one, and cut at 1,000 entries. */
export interface Analysis {
  ok: true;
  /** What the config leaves open, the most harmful first. Unlike `repos`, it takes the config's filters into account. */
  decisions: Decision[];
  repos: RepoAnalysis[];
  warnings: Warning[];
}

export interface Decision {
  code:
    | "secret-files"
    | "large-files"
    | "tag-spellings"
    | "people"
    | "common-branches"
    | "moved-beforehand"
    | "issue-references"
    | "pull-requests"
    | "submodules";
  title: string;
  /** What was found, as a table for people to read. */
  rows: string[][];
  advice: string;
  /** The config keys that settle it. None of these lists is cut. */
  settings: Setting[];
}

/** A config key and its whole new value. */
export interface Setting {
  place: "top" | "defaults" | "repo";
  /** The name of the repo, if that is the place. */
  repo?: string;
  key: string;
  value: string | boolean | string[] | number[] | Record<string, string>;
}

export interface RepoAnalysis {
  name: string;
  commits: number;
  branches: number;
  tags: number;
  /** The uncompressed size of all versions of all files. */
  bytes: number;
  paths: Sized[];
  folders: Sized[];
  extensions: Sized[];
  /** The largest single versions of files. `exists` says whether the default branch has that path. */
  largest: (Sized & { blob: string })[];
  /** Each file once, with the size and id of its largest version. */
  files: (Sized & { blob: string; versions: number })[];
  /** Files that look like keys or credentials. A sample is one that seems to be for tests, or an example. */
  secretFiles: { name: string; what: string; isSample: boolean }[];
  renames: { from: string; to: string }[];
  /** Lines for a mailmap, which give each person the name and e-mail of a source's `.mailmap`, or else those that they use most. */
  mailmap: string[];
  submodules: { path: string; url: string }[];
  lfsObjects: number;
  signatures: number;
  broken: Omit<Repair, "repo">[];
}

export interface Sized {
  name: string;
  bytes: number;
  /** Whether the default branch still has this path, or a file in this folder or with this extension. */
  exists: boolean;
}
