import { importedTipOf, lastImportOf, lastRunOf, squashedTips } from "../../core/state/state.js";
import { MergeReposError } from "../../lib/errors.js";
import { containsCommit } from "../../lib/git/history/contains.js";
import { unreachableCommits } from "../../lib/git/history/revisions.js";
import { changedPaths } from "../../lib/git/objects/diff-trees.js";
import { existingObjects } from "../../lib/git/objects/read-objects.js";
import { HEADS, refsUnder } from "../../lib/git/refs/refs.js";
import { formatList, quote, shortHash } from "../../lib/text/display.js";
import type { CheckedCommits } from "./check-commits.js";
import type { Checker } from "./checker.js";

/** The default branch must still have what the last run made. People may have added to it. */
export async function checkDefaultBranch(checker: Checker): Promise<void> {
  const {
    output,
    refs,
    stored: { state },
  } = checker;
  const { defaultBranch } = checker.config;
  const head = refs.get(HEADS + defaultBranch);
  const { tip } = lastRunOf(state);
  // A renamed branch is no fault of the output. It is the config that is out of date.
  if (!head && (await unreachableCommits(output, [tip], refsUnder(refs, HEADS).values())).size === 0)
    throw new MergeReposError(
      "refused",
      `The output has no branch ${quote(defaultBranch)}. If it was renamed, set "defaultBranch" to its new name.`,
    );
  if (!head)
    checker.fault({
      message: `the branch ${quote(defaultBranch)} is missing, and no other branch contains its tip from the last run`,
    });
  else if (!(await containsCommit(output, head, tip))) await explainRewrite(checker, head, tip);
  else if (head !== tip || state.foreign) checker.notCompared.add("the commits that were made in the monorepo itself");
  for (const { tip: commit, squashed, dropped } of checker.isThorough ? state.runs : [])
    if (squashed && !dropped)
      checker.notCompared.add(
        `whether ${shortHash(commit)} has all changes of ${shortHash(squashed)}, which someone squashed or rebased; that history is not on ${defaultBranch}`,
      );
  checker.throwIfFaulty();
}

/** Finds the first commit of the branch that is not as it was written, and says how it differs. */
async function explainRewrite(checker: Checker, head: string, tip: string): Promise<void> {
  const { output, stored, timeline } = checker;
  const oldest = async (of: string, not: string): Promise<string | undefined> =>
    (await output.list(["rev-list", "--first-parent", "--ignore-missing", of, `^${not}`])).at(-1);
  const hasTip = (await existingObjects(output, [tip])).size > 0;
  const present = new Set(await output.list(["rev-list", "--first-parent", head]));
  const lost = (hasTip ? await oldest(tip, head) : timeline.find((id) => !present.has(id))) ?? tip;
  const inItsPlace = await oldest(head, hasTip ? tip : (timeline[timeline.indexOf(lost) - 1] ?? tip));

  const { source: repo, commit: old } = stored.maps.imagesAt(lost)[0] ?? {};
  let message = `commit ${lost}${old ? `, imported from ${old},` : ""} is no longer on ${checker.config.defaultBranch}`;
  const paths = inItsPlace && hasTip ? await changedPaths(output, lost, inItsPlace) : [];
  if (inItsPlace) message += `; ${inItsPlace} is in its place`;
  if (inItsPlace && hasTip)
    message +=
      paths.length > 0
        ? ` and differs in ${formatList(paths)}`
        : " with the same files, but different parents, author, committer or message";
  checker.fault({ repo, commit: lost, path: paths[0], message });
}

/** Each source's mainline must be among the ancestors of the default branch. */
export async function checkJoined(checker: Checker, results: readonly CheckedCommits[]): Promise<void> {
  const {
    output,
    firstRun,
    stored: { state },
  } = checker;
  const runs = state.runs.slice(firstRun);
  const tips = results.flatMap(({ checked: { record, map } }) => {
    const image = map.get(importedTipOf(record))?.to;
    return lastImportOf(record).run >= firstRun && image ? { repo: record.name, image } : [];
  });
  // The timeline has been followed commit by commit, so only what is joined to it needs a walk.
  const onTimeline = new Set(
    firstRun === 0 && runs.length === 1 ? results.flatMap(({ line }) => line.at(-1)?.id ?? []) : [],
  );
  const joined = tips.filter(({ image }) => !onTimeline.has(image));
  const outside = await unreachableCommits(
    output,
    joined.map(({ image }) => image),
    [lastRunOf(state).tip, ...squashedTips(state)],
  );
  for (const { repo, image } of joined.filter((each) => outside.has(each.image))) {
    checker.fault({
      repo,
      commit: image,
      message: `its latest imported commit ${image} is not on the default branch`,
    });
  }
}
