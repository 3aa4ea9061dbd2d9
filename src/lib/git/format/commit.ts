/** A source's commit, with whatever git would reject repaired. */
export interface SourceCommit {
  readonly id: string;
  readonly tree: string;
  readonly parents: readonly string[];
  /** `Name <email> seconds zone` */
  readonly author: string;
  readonly committer: string;
  readonly encoding: string | undefined;
  readonly message: string;
}

/** Commits by id, parents first. In an update, a parent may be missing here because an earlier run imported it. */
export type Commits = ReadonlyMap<string, SourceCommit>;
