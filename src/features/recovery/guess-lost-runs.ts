import type { Run } from "../../core/model/run.js";
import { REWRITE_SUBJECT, RULES_SUBJECT } from "../../core/plan/align-folders.js";
import { MARKER_SUBJECT } from "../../core/state/markers.js";
import type { RawCommit } from "../../lib/git/format/headers.js";
import { ancestorsOf, descendantsOf } from "../../lib/graph/ancestry.js";
import { mustGet } from "../../lib/maps.js";
import { secondsOf } from "../../lib/stream/identity.js";
import type { LostRun, UnrecordedImage } from "./lost-run.js";

interface Evidence {
  /** The default branch's commits since the last run, parents first. */
  readonly commits: ReadonlyMap<string, RawCommit>;
  /** Those that match a source's new commit; and of these, the ones that only a lost run explains. */
  readonly matches: readonly UnrecordedImage[];
  readonly images: readonly UnrecordedImage[];
  /** Whether the state knows a commit as an image. */
  readonly isRecorded: (id: string) => boolean;
}

/** Each guess costs a run to try. */
const MAX_GUESSES = 20;

/** A run leaves a first-parent line of images and generated commits. This finds the earliest, and where the run may have ended. */
export function guessLostRuns(run: Run, evidence: Evidence): LostRun[] {
  const { commits, isRecorded } = evidence;
  const matches = new Map(evidence.matches.map((match) => [match.id, match]));
  const firstParent = (id: string): string | undefined => mustGet(commits, id).parents[0];
  const line = findFirstLine(run, evidence, matches);
  if (!line) return [];

  const bases = [firstParent(line[0]!)];
  // In `linear` history, a commit's image on the timeline can be the very one that it had on a branch.
  for (let base; (base = bases.at(-1)) && matches.has(base) && isRecorded(base);) bases.push(firstParent(base));
  const guesses: LostRun[] = [];
  for (const end of listEnds(run, line, commits, matches).slice(0, MAX_GUESSES)) {
    const ancestors = ancestorsOf(commits, [line[end]!]);
    const parents = new Set(line.slice(0, end + 1).flatMap((id) => mustGet(commits, id).parents));
    const tips = new Map<string, string>();
    // An image that is recorded may be there only because people merged its branch.
    for (const id of commits.keys()) {
      const match = ancestors.has(id) && (!isRecorded(id) || parents.has(id)) && matches.get(id);
      if (match) tips.set(match.repo, match.commit);
    }
    guesses.push(...bases.map((base) => ({ base, tips, ends: new Set(line.slice(end)) })));
  }
  return guesses;
}

/** The earliest line that starts from the last run or later and holds a lost image, oldest commit first. */
function findFirstLine(
  run: Run,
  { commits, images, isRecorded }: Evidence,
  matches: ReadonlyMap<string, UnrecordedImage>,
): string[] | undefined {
  const lastTip = run.output?.stored?.lastRun.tip;
  const starts = lastTip ? descendantsOf(commits, (id) => id === lastTip).add(lastTip) : undefined;
  const own = new Map(
    [...commits].filter(([id, commit]) => (matches.has(id) ? !isRecorded(id) : isGenerated(run, commit))),
  );
  const parents = new Set([...own.values()].flatMap((commit) => commit.parents));
  for (const top of own.keys()) {
    if (parents.has(top)) continue;
    const line: string[] = [];
    let base: string | undefined = top;
    for (; base && own.has(base); base = mustGet(own, base).parents[0]) line.push(base);
    const made = ancestorsOf(own, [top]);
    if ((!starts || starts.has(base ?? "")) && images.some(({ id }) => made.has(id))) return line.reverse();
  }
  return undefined;
}

/**
 * The positions at which a run may have ended. Several runs in a row usually give what one would, so the whole line comes
 * first. They do not where dates go backwards, or around a generated commit.
 */
function listEnds(
  { config, output }: Run,
  line: readonly string[],
  commits: Evidence["commits"],
  matches: ReadonlyMap<string, UnrecordedImage>,
): number[] {
  const dateOf = (id: string): number => secondsOf(mustGet(commits, id)[config.orderBy] ?? "");
  const begun = new Set(output?.stored?.state.sources.map(({ name }) => name));
  let ends: number[] = [];
  for (const [index, id] of line.entries()) {
    const [match, next] = [matches.get(id), line[index + 1]];
    // A source that a later run added would be on a line of its own, so the first run went at least this far.
    if (match && !begun.has(match.repo)) ends = [];
    if (match) begun.add(match.repo);
    if (next && (!match || !matches.has(next) || dateOf(next) <= dateOf(id))) ends.push(index);
  }
  return [line.length - 1, ...ends];
}

function isGenerated({ config, folders }: Run, { committer, message }: RawCommit): boolean {
  if (!committer?.startsWith(`${config.committer} `)) return false;
  const merged = /^Merge (.*)\n$/.exec(message)?.[1]?.split(", ");
  return (
    [`${MARKER_SUBJECT}\n`, RULES_SUBJECT, REWRITE_SUBJECT].some((start) => message.startsWith(start)) ||
    /^(Merge \d+ repositories|Combine .* at the root)\n/.test(message) ||
    Boolean(merged?.every((each) => folders.some(({ name }) => name === each)))
  );
}
