import { mainline } from "../../lib/graph/mainline.js";
import { mustAlign } from "../plan/align-folders.js";
import {
  addMerge,
  appendableSources,
  imageOf,
  mergeIntoHead,
  type MovedSource,
  movedSources,
  type PlanDraft,
} from "../plan/draft.js";
import { existingCommit, type OutputCommit } from "../plan/plan.js";
import type { Shape } from "./shape.js";

/** Every commit keeps its hash and its files at the root, and one merge puts each source's tip into its folder. */
export const subtree: Shape = {
  rewritesCommits: false,
  needsWholeHistory: false,

  plan(draft) {
    for (const { commits, images, previous } of draft.sources)
      for (const id of commits.keys()) if (!previous?.has(id)) images.set(id, existingCommit(id));
    mergeIntoHead(draft, appendableSources(draft), (source) => imageOf(draft, source, source.tip));
    for (const source of movedSources(draft))
      if (!mustAlign(source)) source.syncedCommit ??= moveIntoFolder(draft, source);
  },
};

/**
 * Git cannot merge a commit that has its files at the root into a folder that people have changed, so generated merges
 * put the files there first. There is one for each mainline commit, so that a later update makes the very same ones
 * again, which a person may have merged by then.
 */
function moveIntoFolder(draft: PlanDraft, { folder, commits, tip, previous }: MovedSource): OutputCommit | undefined {
  let end: OutputCommit | undefined = previous?.lastSyncedCommit
    ? existingCommit(previous.lastSyncedCommit)
    : undefined;
  for (const id of mainline(commits, tip, previous?.tip))
    end = addMerge(draft, end, [{ folder, from: existingCommit(id) }]);
  return end;
}
