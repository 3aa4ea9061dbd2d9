import type { Repair, Warning } from "./report.js";

/** What `analyze` finds. Lists are sorted by size where they have one, and cut at 1,000 entries. */
export interface Analysis {
  ok: true;
  repos: RepoAnalysis[];
  warnings: Warning[];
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
  renames: { from: string; to: string }[];
  /** Lines for a mailmap, which give each person the name and e-mail that they use most. */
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
