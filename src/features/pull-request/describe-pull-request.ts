import type { Config } from "../../core/config/config.js";
import type { MergedOutput } from "../../core/model/output.js";
import type { SyncReport } from "../../core/report/report.js";
import { shapeOf } from "../../core/shapes/index.js";
import { squashedTips } from "../../core/state/state.js";
import { warning, type WithWarnings } from "../../core/warning.js";
import { groupBy } from "../../lib/collections.js";
import { containsCommit, withAncestry } from "../../lib/git/history/contains.js";
import { readGraph } from "../../lib/git/history/revisions.js";
import { HEADS, type Refs } from "../../lib/git/refs/refs.js";
import { quote } from "../../lib/text/display.js";

/** Says whether a run that went to `branch` needs a pull request, and how that must be merged. */
export async function describePullRequest(
  { git, head, stored }: MergedOutput,
  serverRefs: Refs,
  { defaultBranch, history }: Config,
  branch: string,
): Promise<WithWarnings & Pick<SyncReport, "pullRequest">> {
  const target = serverRefs.get(HEADS + defaultBranch);
  const isWaiting = !head || !(await containsCommit(git, target, head));
  const aligns = await withAncestry(git, (contains) =>
    stored.alignments.some(
      ({ id }) =>
        contains(head, id) && !contains(target, id) && !squashedTips(stored.state).some((tip) => contains(tip, id)),
    ),
  );
  const noRebase = shapeOf(history).rewritesCommits
    ? aligns
      ? " Do not rebase it: that can leave out the commit which brings a folder in line with its source."
      : ""
    : ` Never rebase it: with "${history}" history, that would put the sources' files at the root.`;
  const message = target
    ? `The update is on the branch ${quote(branch)}. Merge it into ${defaultBranch} with a merge commit if you can: a squash or a rebase leaves the sources' history out.${noRebase}`
    : `The result is on ${quote(branch)}. The remote has no ${defaultBranch} to merge it into, so create ${defaultBranch} from that branch.`;
  return {
    pullRequest: { branch, needed: isWaiting && target !== undefined },
    warnings: isWaiting ? [warning("pull-request", message)] : [],
  };
}

/** How many commits of each source the output's tip has that the server's default branch lacks. */
export async function countProposed(
  { git, head, stored }: MergedOutput,
  serverRefs: Refs,
  { defaultBranch }: Config,
): Promise<Map<string, number>> {
  const ends = [serverRefs.get(HEADS + defaultBranch)].filter((id) => id !== undefined);
  const images = [...(await readGraph(git, head ? [head] : [], ends)).keys()].flatMap((id) => stored.maps.imagesAt(id));
  const bySource = groupBy(images, ({ source }) => source);
  return new Map(
    stored.state.sources.flatMap(({ name }) => (bySource.has(name) ? [[name, bySource.get(name)!.length]] : [])),
  );
}
