import type { Config } from "../../core/config/config.js";
import { isMerged, type MergedOutput, type OpenedOutput } from "../../core/model/output.js";
import { type OpenedSource } from "../../core/model/source.js";
import type { Session } from "../../core/session.js";
import { CommitMaps, isExported, type MapEntry } from "../../core/state/commit-maps.js";
import { everHoisted, importedTipOf, type StoredRef, type StoredSource } from "../../core/state/state.js";
import { writeState } from "../../core/state/write-state.js";
import { inRepo } from "../../lib/errors.js";
import { containsCommit } from "../../lib/git/history/contains.js";
import { fileOf, newestCommits } from "../../lib/git/history/revisions.js";
import { writeGeneratedCommit } from "../../lib/git/history/write-commits.js";
import { exportObjects } from "../../lib/git/objects/packs.js";
import { readRefTargets } from "../../lib/git/refs/ref-targets.js";
import { ancestorsOf, descendantsOf } from "../../lib/graph/ancestry.js";
import { byName, mustGet } from "../../lib/maps.js";
import { takeFiles } from "../conflicts/root-files.js";
import { counterpartOf, findExports, type Match } from "./find-exports.js";
import { type Monorepo, readMonorepo } from "./monorepo.js";
import { importedFiles, openPair, type Pair } from "./pair.js";
import { rankExports } from "./rank-exports.js";

/** What one source has got from `export` since the last run. */
interface Arrival {
  /** With the tip and the refs that this brings it to. */
  readonly record: StoredSource;
  /** The commits that the state does not know yet. */
  readonly commits: ReadonlyMap<string, Match>;
  /** A commit that was written for `placed`. */
  readonly made: readonly string[];
}

/**
 * Returns the output with a state in which the commits and refs that `export` has sent count as imported. So an update takes
 * only what the sources have besides, and puts that on top of the monorepo's own commits. No ref is moved.
 */
export async function recordExports<T extends OpenedOutput | undefined>(
  config: Config,
  session: Session,
  output: T,
  sources: readonly OpenedSource[],
): Promise<T> {
  const moved = sources.filter((source) => source.config.readTarget && hasNews(source));
  if (moved.length === 0 || !isMerged(output) || !output.head) return output;
  if (!(await containsCommit(output.git, output.head, output.stored.lastRun.tip))) return output;
  const monorepo = await readMonorepo(config, { ...output, head: output.head });
  const arrivals: Arrival[] = [];
  for (const source of moved) {
    const pair = await openPair(monorepo, session, { repo: source.config, source, target: source });
    const arrival = await inRepo(source.name, () => findArrival(pair, pair.source!));
    if (arrival) arrivals.push(arrival);
  }
  return arrivals.length > 0 ? { ...output, stored: await writeArrivals(monorepo, output, arrivals) } : output;
}

function hasNews({ previous, refs, branch, tip }: OpenedSource): boolean {
  const recorded = new Map(previous?.record.refs.map(({ from, old }) => [from, old]));
  return (
    previous !== undefined &&
    (tip !== importedTipOf(previous.record) ||
      [...refs].some(([ref, id]) => ref !== branch && recorded.get(ref) !== id))
  );
}

async function findArrival(pair: Pair, source: NonNullable<Pair["source"]>): Promise<Arrival | undefined> {
  const { monorepo, theirs, ancestry } = pair;
  const { record, map } = source.previous;
  const importedTip = importedTipOf(record);
  if (!theirs.has(importedTip)) return undefined;
  const found = await findExports(pair, source.refs.values());
  // What the source has merged from a shared branch is new to the monorepo's default branch, and is imported like any commit.
  const onDefault = ancestorsOf(theirs, [source.tip], (id) => id === importedTip);
  const isEarly = (id: string): boolean =>
    found.has(id) && onDefault.has(id) && !monorepo.contains(monorepo.head, found.get(id)!.step.id);
  const later = descendantsOf(theirs, isEarly);
  const isImported = (id: string): boolean => !isExported(map.get(id)) && counterpartOf(pair, id) !== undefined;
  const matches = new Map([...found].filter(([id]) => !isEarly(id) && !later.has(id) && !isImported(id)));
  const commits = new Map([...matches].filter(([id]) => counterpartOf(pair, id) === undefined));

  const [tip, match] =
    [...matches].findLast(
      ([id, { step, files }]) => onDefault.has(id) && step.tree === files && ancestry.reaches(id, importedTip),
    ) ?? [];
  const refs = await findArrivedRefs(pair, source, matches);
  if (commits.size + refs.size === 0 && !tip) return undefined;
  const arrived = { ...record, refs: [...record.refs.filter(({ from }) => !refs.has(from)), ...refs.values()] };
  // Where hashes are kept, later commits need these as their parents.
  if (!monorepo.shape.rewritesCommits && commits.size > 0)
    await exportObjects(pair.git, monorepo.commonDir, [...commits.keys(), `^${importedTip}`], ["--revs"]);
  if (!tip || !match) return { record: arrived, commits, made: [] };
  const made = await withoutRootFiles(monorepo, record, match.step.id);
  const tips = [...record.tips, { run: monorepo.stored!.state.runs.length, id: tip }];
  return { record: { ...arrived, tips, placed: made[0] ?? match.step.id }, commits, made };
}

/** By their names in the source, the records of the tags and shared branches that are there as the monorepo has them. */
async function findArrivedRefs(
  pair: Pair,
  source: NonNullable<Pair["source"]>,
  matches: ReadonlyMap<string, Match>,
): Promise<Map<string, StoredRef>> {
  const { monorepo, git } = pair;
  const records = new Map(source.previous.record.refs.map((ref) => [ref.from, ref]));
  const moved = pair.outgoing.filter(
    ({ kind, to }) =>
      source.refs.has(to) &&
      (kind === "tag" ? !records.has(to) : kind === "shared" && records.get(to)?.old !== source.refs.get(to)),
  );
  const { peeled, tags } = await readRefTargets(
    git,
    moved.map(({ to }) => mustGet(source.refs, to)),
  );
  const arrived = new Map<string, StoredRef>();
  for (const { kind, from, to, tip, tag } of moved) {
    const old = mustGet(source.refs, to);
    const commit = mustGet(peeled, old).id;
    const counterpart = matches.get(commit)?.step.id ?? counterpartOf(pair, commit);
    if (!tip || !counterpart || tags.get(old)?.tagger !== tag?.tagger) continue;
    const files = matches.get(commit)?.files ?? (await importedFiles(pair, commit));
    const isBehind = kind === "shared" && (matches.has(commit) || isExported(source.previous.map.get(commit)));
    if ((files !== pair.stepAt(tip)?.tree && !isBehind) || (kind === "shared" && !monorepo.contains(tip, counterpart)))
      continue;
    // A branch that no run has set is not claimed, or a later run would feel free to move it.
    const fresh = {
      from: to,
      to: from,
      new: kind === "tag" ? mustGet(monorepo.refs, from) : null,
      run: monorepo.stored!.state.runs.length,
    };
    arrived.set(to, { ...(records.get(to) ?? fresh), old, shared: kind === "shared" || undefined, exported: true });
  }
  return arrived;
}

/** `placed` must have the source's files alone, and at the root a commit of people's has the generated ones too. */
async function withoutRootFiles(
  { git, stored, config }: Monorepo,
  { dir, placed }: StoredSource,
  commit: string,
): Promise<string[]> {
  const paths: string[] = [];
  for (const path of dir === "" ? everHoisted(stored!.state) : []) {
    const [before, now] = [await fileOf(git, placed ?? undefined, path), await fileOf(git, commit, path)];
    const isSourcesAgain = before !== undefined && !Object.hasOwn(stored!.state.hoisted, path);
    if (before !== now && !isSourcesAgain) paths.push(path);
  }
  if (paths.length === 0) return [];
  const changes = await takeFiles(git, placed ?? undefined, paths);
  return [
    await writeGeneratedCommit(git, {
      parents: [commit],
      changes,
      message: "Leave out the generated root files\n",
      committer: config.committer,
    }),
  ];
}

async function writeArrivals(
  monorepo: Monorepo,
  { git, stored }: MergedOutput,
  arrivals: readonly Arrival[],
): Promise<MergedOutput["stored"]> {
  const { state } = stored;
  const { head, shape, config, folders } = monorepo;
  const run = state.runs.length;
  const all = arrivals.flatMap(({ record, commits }) =>
    Array.from(commits, ([commit, match]) => ({ source: record.name, commit, ...match })),
  );
  const ranks = rankExports(
    monorepo.graph,
    stored,
    all.map(({ step }) => step.id),
  );
  const maps = new Map(stored.maps.bySource);
  for (const { record, commits } of arrivals) {
    const map = new Map<string, MapEntry>(stored.maps.of(record.name));
    for (const [id, { step }] of commits)
      map.set(id, { to: step.id, role: "exported", rank: mustGet(ranks, step.id), run, earlier: map.get(id) });
    maps.set(record.name, map);
  }
  const moved = new Set(folders.flatMap(({ name, moves }) => (moves.length > 0 ? name : [])));
  const exported = {
    partial: all.flatMap(({ commit, step, files }) => (step.tree === files ? [] : commit)),
    dirs: all.flatMap(({ source, step: { id, dir } }) => (moved.has(source) ? { id, source, dir } : [])),
  };
  const records = byName(arrivals.map(({ record }) => record));
  const made = arrivals.flatMap((arrival) => arrival.made);
  const next = {
    ...state,
    foreign: true,
    runs: [...state.runs, { base: head, tip: head, made, merges: [], exported }],
    sources: state.sources.map((record) => records.get(record.name) ?? record),
  };
  const kept = [
    ...made,
    ...(shape.rewritesCommits
      ? []
      : await newestCommits(
          git,
          all.map(({ commit }) => commit),
        )),
  ];
  return writeState(
    git,
    { ...stored, state: next, maps: new CommitMaps(maps) },
    { run, parent: stored.id, committer: config.committer, kept },
  );
}
