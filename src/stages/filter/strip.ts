import { anchorTipOf, cameAfterAnchor } from "../../core/model/source.js";
import { describeObjects } from "../../lib/git/objects/read-objects.js";
import { listFiles } from "../../lib/git/objects/trees.js";
import type { FilterContext } from "./filter-context.js";

/** Whether the version `blob` is stripped where `commit` writes it. A tagged blob has no commit. */
export type StripTest = (blob: string, commit: string | undefined) => boolean;

/** Prepares `stripBlobIds` and `stripBlobsBiggerThan` for these blobs. */
export async function prepareStripping(blobs: readonly string[], { source, usage }: FilterContext): Promise<StripTest> {
  const { git, config } = source;
  const { stripBlobIds, stripBlobsBiggerThan: limit, stripKeepsTip } = config;
  const described = limit === undefined ? [] : await describeObjects(git, blobs);
  const large = new Set(blobs.filter((_, at) => limit !== undefined && (described[at]?.size ?? 0) > limit));
  if (stripKeepsTip && large.size > 0) for (const { id } of await listFiles(git, anchorTipOf(source))) large.delete(id);

  return (blob, commit) => {
    if (stripBlobIds.has(blob)) {
      usage.use(blob);
      return true;
    }
    // Any version that an update brings may be at the tip some day, and what is imported cannot change then.
    return large.has(blob) && (!stripKeepsTip || commit === undefined || !cameAfterAnchor(source, commit));
  };
}
