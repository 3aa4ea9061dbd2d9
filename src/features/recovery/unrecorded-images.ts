import { findImportAgain, SAY_IMPORT_AGAIN } from "../../core/state/import-again.js";
import type { OpenedOutput } from "../../core/model/output.js";
import type { Run } from "../../core/model/run.js";
import type { SourceResults } from "../../core/model/source-results.js";
import { refuse } from "../../core/refusal.js";
import { conflictBranch } from "../../core/state/claimed-refs.js";
import type { CommitMaps } from "../../core/state/commit-maps.js";
import { warning } from "../../core/warning.js";
import { groupBy } from "../../lib/collections.js";
import { parseCommit, type RawCommit } from "../../lib/git/format/headers.js";
import { readGraph } from "../../lib/git/history/revisions.js";
import { readObjects } from "../../lib/git/objects/read-objects.js";
import { formatCount, formatList, shortHash } from "../../lib/text/display.js";
import { guessLostRuns } from "./guess-lost-runs.js";
import type { UnrecordedImage, UnrecordedImports } from "./lost-run.js";
import { matchImages } from "./match-images.js";

/**
 * Finds the sources' new commits that the default branch has already, as it does after a plain `git push` of an update.
 * Without a state, that is possible only if a source's folder is taken, which spares a large repository the search.
 */
export async function findUnrecordedImports(
  run: Run,
  results: readonly SourceResults[],
  isFolderTaken: boolean,
): Promise<UnrecordedImports> {
  const { output, config } = run;
  const lastTip = lastUpdateOf(output);
  const hasNews = results.some(({ filtered }) => filtered.commits.size > 0);
  if (!output?.head || !hasNews || (lastTip ? output.head === lastTip : !isFolderTaken))
    return { images: [], guesses: [], warnings: [] };
  const commits = await readUnrecordedCommits(output, output.head);
  const matches: UnrecordedImage[] = [];
  const copies: UnrecordedImage[] = [];
  for (const result of results) {
    const found = await matchImages(run, output, result, commits);
    for (const match of found.images) matches.push(match);
    for (const copy of found.copies) copies.push(copy);
  }

  const isRecorded = (id: string): boolean => Boolean(output.stored?.maps.imagesAt(id).length);
  // After a conflict, people bring in a source's commits themselves, and the update has its own ways to see that.
  const isUnexplained = ({ id, repo }: UnrecordedImage): boolean =>
    !isRecorded(id) && !output.stored?.source(repo)?.conflicts.length;
  const images = matches.filter(isUnexplained);
  // A conflict may have no record, and then only its branch tells of it.
  const strayCopies = copies.filter((copy) => isUnexplained(copy) && !output.refs.has(conflictBranch(copy.repo)));
  const warnings = [...groupBy(strayCopies, ({ repo }) => repo)].map(([repo, group]) =>
    warning(
      "copied-commits",
      `${config.defaultBranch} has ${formatCount(group.length, "copy", "copies")} of this source's new commits, as after a rebase or a cherry-pick: ${formatList(group.map(({ id }) => shortHash(id)))}. The originals are imported too, so the log shows both.`,
      repo,
    ),
  );
  return {
    images,
    guesses: images.length > 0 ? guessLostRuns(run, { commits, matches, images, isRecorded }) : [],
    warnings,
  };
}

/** Refuses a run that has made a second image of a commit. `maps` has that run's commits. */
export function requireNoDuplicates({ config }: Run, { images }: UnrecordedImports, maps: CommitMaps): void {
  const twice = images.filter(({ id, repo, commit }) => maps.of(repo).get(commit)?.to !== id);
  if (!twice[0]) return;
  const { id, repo } = twice[0];
  refuse(
    `${config.defaultBranch} has ${formatCount(twice.length, "commit")} from an update that was pushed without its state, such as ${shortHash(id)} of ${repo}, and the current config would import them differently. Run "merge-repos push" in the clone that made them, or update once with the config that made them. If "export" sent them to the source, put "exportTo" back. To import them a second time instead, run this on ${config.defaultBranch}:\n  ${SAY_IMPORT_AGAIN}`,
  );
}

/** The default branch's commits since the last run, parents first. */
async function readUnrecordedCommits(output: OpenedOutput, head: string): Promise<Map<string, RawCommit>> {
  const { git } = output;
  const known = [lastUpdateOf(output), await findImportAgain(output, lastUpdateOf(output))].flatMap((id) => id ?? []);
  const ids = [...(await readGraph(git, [head], known)).keys()];
  const commits = new Map<string, RawCommit>();
  await readObjects(git, ids, (data, index) => void commits.set(ids[index]!, parseCommit(data)));
  return commits;
}

/** The tip of the last run that imported anything. One that records exports does not look at the commits before it. */
function lastUpdateOf(output: OpenedOutput | undefined): string | undefined {
  return output?.stored?.state.runs.findLast(({ exported }) => !exported)?.tip;
}
