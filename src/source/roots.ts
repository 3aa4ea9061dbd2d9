import { groupBy } from "../collections.js";
import type { Commits, SourceCommit } from "./commit.js";

/** A tree that a commit or a tag names. */
export interface Root {
  id: string;
  /** Higher for that of a later commit. */
  recency: number;
}

/**
 * The commits' trees and the tagged ones, each once, in the order in which they are cheapest to read: each beside a
 * similar one, and on the whole newest first, as git stores them. By date, a branch from an old commit would lie among
 * trees that differ from its own in most entries.
 */
export function rootsOf(commits: Commits, tagged: readonly string[]): Root[] {
  const recency = new Map<string, number>();
  for (const id of tagged) recency.set(id, -1);
  let position = 0;
  for (const { tree } of commits.values()) recency.set(tree, position++);

  const children = groupBy(commits.values(), ({ parents }) => commits.get(parents[0] ?? ""));
  const walked: string[] = [...tagged];
  for (let stack: SourceCommit[] = children.get(undefined) ?? [], commit; (commit = stack.pop());) {
    walked.push(commit.tree);
    for (const child of children.get(commit) ?? []) stack.push(child);
  }
  return Array.from(new Set(walked.reverse()), (id) => ({ id, recency: recency.get(id)! }));
}
