import { groupBy } from "../collections.js";
import type { Commits, SourceCommit } from "../git/format/commit.js";

/**
 * The commits' trees and the tagged ones, each once, in the order in which they are cheapest to read: each beside a
 * similar one, and on the whole newest first, as git stores them. By date, a branch from an old commit would lie among
 * trees that differ from its own in most entries.
 */
export function rootsOf(commits: Commits, tagged: readonly string[]): string[] {
  const children = groupBy(commits.values(), ({ parents }) => commits.get(parents[0] ?? ""));
  const walked = [...tagged];
  for (let stack: SourceCommit[] = children.get(undefined) ?? [], commit; (commit = stack.pop());) {
    walked.push(commit.tree);
    for (const child of children.get(commit) ?? []) stack.push(child);
  }
  return [...new Set(walked.reverse())];
}
