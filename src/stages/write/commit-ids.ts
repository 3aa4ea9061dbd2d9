import type { OutputCommit } from "../../core/plan/plan.js";

/** Gives the hash of a planned commit, once the import has written it. */
export type IdOf = (commit: OutputCommit) => string;

/** How to name a commit to fast-import: by its hash if it exists, and otherwise by its mark. */
export function markOrId(commit: OutputCommit): string {
  return commit.kind === "existing" ? commit.id : `:${commit.index + 1}`;
}
