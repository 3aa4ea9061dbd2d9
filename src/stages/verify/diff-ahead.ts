import type { FilteredHistory } from "../../core/model/filtered.js";
import type { Original, RawHistory } from "../../core/model/history.js";
import type { Run } from "../../core/model/run.js";
import { type OpenedSource, rewritesTrees } from "../../core/model/source.js";
import { DiffsAhead } from "../../lib/git/objects/diffs-ahead.js";

const MIN_COMMITS = 500;

/** Comparing a filtered source's files takes git longer than the import does. So its side starts while the filter runs. */
export function diffSourceAhead({ session }: Run, source: OpenedSource, raw: RawHistory): DiffsAhead | undefined {
  const isCompared = rewritesTrees(source) && !source.hooks.has("filename", "blob") && !source.config.followRenames;
  if (!isCompared || source.previous || raw.commits.size < MIN_COMMITS) return undefined;
  return new DiffsAhead(source.git, raw.commits, session.path(), session.inBackground);
}

/** The output's side follows once its trees are `copied`. The check takes only those lists whose trees the images have. */
export function diffOutputAhead(
  { session, staging }: Run,
  { commits }: FilteredHistory,
  inSource: DiffsAhead | undefined,
  copied: Promise<void>,
): Original["diffs"] {
  const queue = <T>(task: () => Promise<T>): Promise<T> => session.inBackground(() => copied.then(task));
  return inSource && { inSource, inOutput: new DiffsAhead(staging.git, commits, session.path(), queue) };
}
