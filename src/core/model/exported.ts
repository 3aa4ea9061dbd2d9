import type { Git } from "../../lib/git/run/git.js";
import type { RepoConfig } from "../config/config.js";

/** A commit that `export` has made `from` one of the monorepo, which has the folder at `dir`. */
export interface ExportedCommit {
  readonly id: string;
  readonly from: string;
  readonly dir: string;
  /** It lacks a change that a later commit has made up for. */
  readonly isPartial: boolean;
}

/** What the repository that `exportTo` names has of a folder. */
export interface ExportedCopy {
  readonly repo: RepoConfig;
  /** Undefined if it cannot be read. `git` has the objects of both sides. */
  readonly found:
    | {
        readonly git: Git;
        readonly branch: string;
        readonly tip: string | undefined;
        readonly commits: readonly ExportedCommit[];
      }
    | undefined;
}
