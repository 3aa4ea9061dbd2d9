import { append } from "../../collections.js";
import { parseCommit, type RawCommit } from "../../git/headers.js";
import { emptyTree } from "../../git/object-id.js";
import { describeObjects, readObjects } from "../../git/read-objects.js";
import { findEntries } from "../../git/trees.js";
import { ancestorsOf } from "../../graph/ancestry.js";
import { mustGet } from "../../maps.js";
import type { SourceCommit } from "../../model/commit.js";
import { type FilteredHistory, keptCommit } from "../../model/filtered.js";
import type { OpenedOutput } from "../../model/output.js";
import type { Run } from "../../model/run.js";
import type { UnrecordedImage, UnrecordedImports } from "../../model/unrecorded.js";
import { refuse } from "../../output/refusal.js";
import { conflictBranch } from "../../state/claimed-refs.js";
import { hasImage, importedTipOf, lastRunOf, type StoredState, versionsOf } from "../../state/state.js";
import { formatCount, shortHash } from "../../text/display.js";
import { guessLostRuns } from "./guess-lost-runs.js";

/** With this line in a commit's message, people accept that the commits before it are imported a second time. */
const IMPORT_AGAIN = "merge-repos: import again";

/**
 * Finds the sources' new commits that the default branch has already, as it does after a plain `git push` of an update.
 * An image has the people, dates, message and files of its commit; a cherry-pick or a rebase has another committer line.
 */
export async function findUnrecordedImports(
  run: Run,
  histories: readonly FilteredHistory[],
): Promise<UnrecordedImports> {
  const { output } = run;
  if (!output?.head || !(await mayHaveImages(output, histories))) return { images: [], guesses: [] };
  const commits = await readUnrecordedCommits(output, output.head);
  const matches: UnrecordedImage[] = [];
  for (const history of commits.size > 0 ? histories : [])
    matches.push(...(await matchCommits(run, output, history, commits)));
  if (matches.length === 0) return { images: [], guesses: [] };

  const maps = [...(output.stored?.maps.values() ?? [])];
  const recorded = new Set(
    maps.flatMap((map) =>
      [...map.values()]
        .flatMap(versionsOf)
        .filter(hasImage)
        .map(({ to }) => to),
    ),
  );
  // After a conflict, people bring in a source's commits themselves, and the update has its own ways to see that.
  const isInConflict = (repo: string): boolean =>
    output.refs.has(conflictBranch(repo)) ||
    Boolean(output.stored?.state.sources.some(({ name, conflicts }) => name === repo && conflicts.length > 0));
  const images = matches.filter(({ id, repo }) => !recorded.has(id) && !isInConflict(repo));
  return { images, guesses: images.length > 0 ? guessLostRuns(run, { commits, matches, images, recorded }) : [] };
}

/** Refuses a run that has made a second image of a commit. `maps` has that run's commits. */
export function requireNoDuplicates({ config }: Run, { images }: UnrecordedImports, maps: StoredState["maps"]): void {
  const twice = images.filter(({ id, repo, commit }) => mustGet(maps, repo).get(commit)?.to !== id);
  if (!twice[0]) return;
  const { id, repo } = twice[0];
  refuse(
    `${config.defaultBranch} has ${formatCount(twice.length, "commit")} from an update whose state never arrived, such as ${shortHash(id)} of ${repo}, and this config does not make them again. Run "merge-repos push" in the clone that made them, or update once with the config that it had. To import them a second time instead, run this on ${config.defaultBranch}:\n  git commit --allow-empty -m "${IMPORT_AGAIN}"`,
  );
}

/** This spares most updates, and a first run into a large repository of someone's own, the search. */
async function mayHaveImages(
  { git, head, stored }: OpenedOutput,
  histories: readonly FilteredHistory[],
): Promise<boolean> {
  if (stored) return head !== lastRunOf(stored.state).tip && histories.some(({ commits }) => commits.size > 0);
  const dirs = histories.map(({ dir }) => dir);
  return dirs.includes("") || (await findEntries(git, [`${head}^{tree}`], dirs)).size > 0;
}

/** The default branch's commits since the last run, parents first. */
async function readUnrecordedCommits({ git, stored }: OpenedOutput, head: string): Promise<Map<string, RawCommit>> {
  const range = [head, ...(stored ? [`^${lastRunOf(stored.state).tip}`] : [])];
  const accepted = await git.list(["rev-list", `--grep=^${IMPORT_AGAIN}$`, ...range]);
  const ids = await git.list(["rev-list", "--topo-order", "--reverse", ...range, ...accepted.map((id) => `^${id}`)]);
  const commits = new Map<string, RawCommit>();
  await readObjects(git, ids, (data, index) => void commits.set(ids[index]!, parseCommit(data)));
  return commits;
}

async function matchCommits(
  { shape, nesting }: Run,
  { git, stored }: OpenedOutput,
  history: FilteredHistory,
  commits: ReadonlyMap<string, RawCommit>,
): Promise<UnrecordedImage[]> {
  const { name: repo, dir } = history;
  const record = stored?.state.sources.find(({ name }) => name === repo);
  const historyOf = (tip: string | undefined): Set<string> =>
    ancestorsOf(history.commits, [(tip && keptCommit(history.pruned, tip)) || []].flat());
  const [wanted, imported] = [historyOf(history.tip), historyOf(record && importedTipOf(record))];
  const fresh = [...history.commits.values()].filter(({ id }) => wanted.has(id) && !imported.has(id));
  if (!shape.rewritesCommits) return fresh.flatMap(({ id }) => (commits.has(id) ? { id, repo, commit: id } : []));

  const candidates = new Map<string, SourceCommit[]>();
  for (const commit of fresh) append(candidates, fingerprint(commit), commit);
  const alike = [...commits].filter(([, commit]) => candidates.has(fingerprint(commit)));
  const folders = await describeObjects(
    git,
    alike.map(([id]) => `${id}:${dir}`),
  );
  // Such a folder has more in it than the source's own tree.
  const sharesFolder = dir === "" || mustGet(nesting, dir).length > 0;
  return alike.flatMap(([id, image], index) => {
    const waiting = mustGet(candidates, fingerprint(image));
    const folder = folders[index]?.id ?? emptyTree(git.format);
    const position = waiting.findIndex(({ tree }) => sharesFolder || tree === folder);
    return position < 0 ? [] : { id, repo, commit: waiting.splice(position, 1)[0]!.id };
  });
}

/** The hashes that a message cites are rewritten in its image, so they are left out. */
function fingerprint({ author, committer, message }: Pick<RawCommit, "author" | "committer" | "message">): string {
  return `${author}\n${committer}\n${message.replace(/\b[0-9a-f]{7,64}\b/gi, "")}`;
}
