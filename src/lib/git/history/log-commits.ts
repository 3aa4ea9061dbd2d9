import type { Git } from "../run/git.js";
import { withoutReached } from "./revisions.js";

export interface LoggedCommit {
  readonly id: string;
  readonly parents: readonly string[];
  /** `Name <email>`. */
  readonly committer: string;
  readonly subject: string;
  /** What a rebase keeps: the author, the date and the subject. */
  readonly key: string;
}

/** The commits that `tip` reaches and `excluded` do not, parents first. */
export async function logCommits(git: Git, tip: string, excluded: readonly string[]): Promise<LoggedCommit[]> {
  const format = "--format=%H%x00%P%x00%cn <%ce>%x00%at %ae%x00%s";
  const input = [tip, ...excluded.map((id) => `^${id}`)];
  const rows = await git.list(["log", "--topo-order", "--reverse", format, "--ignore-missing", "--stdin"], { input });
  const commits = rows.map((row) => {
    const [id = "", parents = "", committer = "", authorship, subject = ""] = row.split("\0");
    return { id, parents: parents.split(" ").filter(Boolean), committer, subject, key: `${authorship} ${subject}` };
  });
  return [...(await withoutReached(git, new Map(commits.map((commit) => [commit.id, commit])), excluded)).values()];
}

/** Of a merge, only the files that differ from all its parents count. */
export async function pathsChangedBy(git: Git, commits: readonly LoggedCommit[]): Promise<Set<string>> {
  const args = ["diff-tree", "--stdin", "-r", "-c", "-z", "--root", "--name-only", "--no-commit-id"];
  return new Set(commits.length > 0 ? await git.list(args, { input: commits.map(({ id }) => id) }) : []);
}
