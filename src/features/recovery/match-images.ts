import { isDeepStrictEqual } from "node:util";
import { type FilteredHistory, keptCommit } from "../../core/model/filtered.js";
import type { OpenedOutput } from "../../core/model/output.js";
import type { Run } from "../../core/model/run.js";
import type { SourceResults } from "../../core/model/source-results.js";
import { importedTipOf } from "../../core/state/state.js";
import { append } from "../../lib/collections.js";
import type { SourceCommit } from "../../lib/git/format/commit.js";
import type { RawCommit } from "../../lib/git/format/headers.js";
import { emptyTree } from "../../lib/git/format/object-id.js";
import { type Difference, diffTrees } from "../../lib/git/objects/diff-trees.js";
import { describeObjects } from "../../lib/git/objects/read-objects.js";
import type { Git } from "../../lib/git/run/git.js";
import { GITMODULES } from "../../lib/gitmodules/gitmodules.js";
import { ancestorsOf } from "../../lib/graph/ancestry.js";
import { mustGet } from "../../lib/maps.js";
import { secondsOf } from "../../lib/stream/identity.js";
import { isWithin, relativeTo } from "../../lib/text/paths.js";
import { mapPath } from "../../stages/filter/paths.js";
import { RuleUsage } from "../../stages/filter/rule-usage.js";
import type { UnrecordedImage } from "./lost-run.js";

interface Match extends UnrecordedImage {
  /** It has the identities, the message and the files that today's rules would give it. */
  readonly isExact: boolean;
}

type Headers = Pick<RawCommit, "author" | "committer" | "message">;

/**
 * Those of the output's `commits` that are images of a source's new commits. An image has the identities, dates, message and
 * files of its commit. The copies that a cherry-pick or a rebase makes have another committer line.
 */
export async function matchImages(
  run: Run,
  output: OpenedOutput,
  results: SourceResults,
  commits: ReadonlyMap<string, RawCommit>,
): Promise<{ images: UnrecordedImage[]; copies: UnrecordedImage[] }> {
  const history = results.filtered;
  const { name: repo } = history;
  const record = output.stored?.source(repo);
  const historyOf = (tip: string | undefined): Set<string> =>
    ancestorsOf(history.commits, [(tip && keptCommit(history.pruned, tip)) || []].flat());
  const [wanted, imported] = [historyOf(history.tip), historyOf(record && importedTipOf(record))];
  const fresh = [...history.commits.values()].filter(({ id }) => wanted.has(id) && !imported.has(id));
  const alike = run.shape.rewritesCommits
    ? await matchRewritten(run, output, history, fresh, commits)
    : fresh.flatMap(({ id }) => (commits.has(id) ? { id, repo, commit: id, isExact: true } : []));
  const sent = await findSentBack(
    output,
    results,
    record && !run.withNewRules.has(repo) ? alike.filter(({ id, commit }) => id !== commit) : [],
    commits,
  );
  const images = alike.filter((match) => !sent.has(match));

  const authorship = (commit: Headers): string => `${commit.author}\n${subjectOf(commit)}`;
  const originals = new Map(commits.size > 0 ? fresh.map((commit) => [authorship(commit), commit] as const) : []);
  const copies = [...commits].flatMap(([id, commit]) => {
    const original = originals.get(authorship(commit));
    return original && (original.committer !== commit.committer || [...sent].some((match) => match.id === id))
      ? { id, repo, commit: original.id }
      : [];
  });
  return { images, copies };
}

async function matchRewritten(
  { nesting }: Run,
  { git }: OpenedOutput,
  { name: repo, dir }: FilteredHistory,
  fresh: readonly SourceCommit[],
  commits: ReadonlyMap<string, RawCommit>,
): Promise<Match[]> {
  const byDates = new Map<string, SourceCommit[]>();
  for (const commit of fresh) append(byDates, datesOf(commit), commit);
  const alike = [...commits].filter(([, commit]) => byDates.has(datesOf(commit)));
  const foldersIn = async (suffix: string): Promise<string[]> =>
    (
      await describeObjects(
        git,
        alike.map(([id]) => `${id}${suffix}:${dir}`),
      )
    ).map((tree) => tree?.id ?? emptyTree(git.format));
  const [folders, parentFolders] = [await foldersIn(""), await foldersIn("^")];
  // Such a folder has more in it than the source's own tree.
  const sharesFolder = dir === "" || mustGet(nesting, dir).length > 0;

  return alike.flatMap(([id, image], index) => {
    const hasFiles = ({ tree }: SourceCommit): boolean => tree === folders[index];
    const hasIdentities = ({ author, committer }: Headers): boolean =>
      author === image.author && committer === image.committer;
    const isExact = (commit: SourceCommit): boolean =>
      hasIdentities(commit) && textOf(commit) === textOf(image) && (sharesFolder || hasFiles(commit));
    // A run with other rules made another image. That cannot be made again, but it must not go unnoticed.
    const isOfOtherRules = (commit: SourceCommit): boolean =>
      folders[index] !== parentFolders[index] &&
      (hasIdentities(commit) || hasFiles(commit)) &&
      hasSameSubject(commit, image);
    const waiting = mustGet(byDates, datesOf(image));
    const commit = waiting.find(isExact) ?? waiting.find(isOfOtherRules);
    if (!commit) return [];
    waiting.splice(waiting.indexOf(commit), 1);
    return { id, repo, commit: commit.id, isExact: isExact(commit) };
  });
}

/**
 * People send a commit to the old repository as a patch, which may keep both its dates. It then changes the same files on
 * both sides. No run has made it if the folder is otherwise not the source's, or if it also changes other folders.
 */
async function findSentBack(
  { git }: OpenedOutput,
  { source, filtered }: SourceResults,
  matches: readonly Match[],
  commits: ReadonlyMap<string, RawCommit>,
): Promise<Set<Match>> {
  const single = matches.filter(({ id }) => mustGet(commits, id).parents.length === 1);
  const changesOf = async (repository: Git, ids: readonly string[]): Promise<Difference[][]> => {
    const trees = await describeObjects(
      repository,
      ids.flatMap((id) => [`${id}^^{tree}`, `${id}^{tree}`]),
    );
    const treeAt = (index: number): string => trees[index]?.id ?? emptyTree(git.format);
    return diffTrees(
      repository,
      ids.map((_, index) => [treeAt(2 * index), treeAt(2 * index + 1)]),
    );
  };
  const ours = await changesOf(
    git,
    single.map(({ id }) => id),
  );
  const theirs = await changesOf(
    source.git,
    single.map(({ commit }) => commit),
  );
  const usage = new RuleUsage();
  return new Set(
    single.filter(({ id, commit, isExact }, index) => {
      const paths = ours[index]!.map(({ path }) => path).filter((path) => path !== GITMODULES);
      const own = paths.flatMap((path) => (isWithin(path, source.dir) ? relativeTo(path, source.dir) : []));
      const sent = theirs[index]!.flatMap(({ path }) => mapPath(path, source.config.paths, usage) ?? []);
      if (!isDeepStrictEqual(own.sort(), sent.sort())) return false;
      const [image, original] = [mustGet(commits, id), mustGet(filtered.commits, commit)];
      return (
        own.length < paths.length ||
        (!isExact && image.author === original.author && subjectOf(image) === subjectOf(original))
      );
    }),
  );
}

function datesOf({ author = "", committer = "" }: Headers): string {
  return `${secondsOf(author)} ${secondsOf(committer)}`;
}

/** The hashes that a message cites are rewritten in its image, so they are left out. */
function textOf({ message }: Headers): string {
  return message.replace(/\b[0-9a-f]{7,64}\b/gi, "");
}

function subjectOf(commit: Headers): string {
  return textOf(commit).split("\n", 1)[0]!;
}

/** One of the two may have a `messagePrefix`. */
function hasSameSubject(...commits: [Headers, Headers]): boolean {
  const [one = "", other = ""] = commits.map(subjectOf);
  return one.endsWith(other) || other.endsWith(one);
}
