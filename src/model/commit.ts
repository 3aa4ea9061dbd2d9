/** A source's commit, with what git would reject repaired. Filters change it in place. */
export interface SourceCommit {
  readonly id: string;
  tree: string;
  parents: string[];
  /** `Name <email> seconds zone` */
  author: string;
  committer: string;
  encoding: string | undefined;
  message: string;
}

/** By id, parents first. In an update, a parent may be missing here because it was imported before. */
export type Commits = Map<string, SourceCommit>;
