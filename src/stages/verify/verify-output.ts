// Both checks read the output anew from git, and throw on any fault. The state only says which commit claims to be which
// one's image, and every such claim is tested.

import type { Config } from "../../core/config/config.js";
import type { ExportedCopy } from "../../core/model/exported.js";
import type { Original } from "../../core/model/history.js";
import type { MergedOutput } from "../../core/model/output.js";
import type { Run } from "../../core/model/run.js";
import type { RefUpdates } from "../../core/model/written.js";
import type { Verification } from "../../core/report/report.js";
import { sum } from "../../lib/collections.js";
import { MergeReposError } from "../../lib/errors.js";
import { unreachableCommits } from "../../lib/git/history/revisions.js";
import { listRefs } from "../../lib/git/refs/refs.js";
import { byName } from "../../lib/maps.js";
import type { OnProgress } from "../../lib/progress.js";
import { checkCommits } from "./check-commits.js";
import { checkDefaultBranch, checkJoined } from "./check-default-branch.js";
import { checkExports } from "./check-exports.js";
import { checkFiles } from "./check-files.js";
import { checkFolders } from "./check-folders.js";
import { checkGeneratedCommits } from "./check-generated.js";
import { GitmodulesCheck } from "./check-gitmodules.js";
import { checkInlined } from "./check-inlined.js";
import { checkMapFiles } from "./check-map-files.js";
import { checkNotes } from "./check-notes.js";
import { checkRefs } from "./check-refs.js";
import { checkStore } from "./check-store.js";
import { checkTimeline } from "./check-timeline.js";
import { type CheckedSource, Checker } from "./checker.js";
import { byRules } from "./earlier-rules.js";
import { listGeneratedCommits } from "./generated-commits.js";
import { MessageCheck } from "./message-check.js";

/** Checks what one run has added, in the staging repository. */
export async function verifyRun(
  run: Run,
  { refs, stored }: RefUpdates,
  originals: readonly Original[],
): Promise<Verification> {
  if (refs.size === 0) return { commits: 0, refs: 0, compared: [], notCompared: [] };
  const { git } = run.staging;
  const checker = new Checker(run.config, git, (await listRefs(git)).refs, stored, run.number, false);
  const counts = await checkHistory(checker, originals, run.session.onProgress);
  return conclude(checker, counts, [], run.session.onProgress);
}

/** Checks a whole output: what all runs have added, its object store and its map files. */
export async function verifyOutput(
  config: Config,
  { git, commonDir, refs, stored, isOffline, pullRequest }: MergedOutput,
  originals: readonly Original[],
  copies: readonly ExportedCopy[],
  onProgress: OnProgress,
): Promise<Verification> {
  const checker = new Checker(config, git, refs, stored, 0, true, pullRequest?.branch);
  if (isOffline) checker.notCompared.add("origin's refs, as it cannot be reached");
  const counts = await checkHistory(checker, originals, onProgress, copies).catch(async (error: unknown) => {
    // A lost object makes some comparison fail in git's words. The store's check says what is wrong.
    if (error instanceof MergeReposError && error.code === "git") await checkStore(checker, commonDir);
    checker.throwIfFaulty();
    throw error;
  });
  await Promise.all([checkStore(checker, commonDir), checkMapFiles(checker, commonDir)]);
  return conclude(
    checker,
    counts,
    [
      ...(stored.exported.length > 0 || copies.some(({ found }) => found?.commits.length)
        ? ["each exported commit's people, dates, message, parents and files"]
        : []),
      ...(originals.some(({ source }) => source.inlined)
        ? ["each inlined submodule with the tree that it was pinned to"]
        : []),
      "notes and the root .gitmodules",
      "the object store (git fsck), and the files that map old hashes to new ones",
    ],
    onProgress,
  );
}

type Counts = Pick<Verification, "commits" | "refs">;

async function checkHistory(
  checker: Checker,
  originals: readonly Original[],
  onProgress: OnProgress,
  copies: readonly ExportedCopy[] = [],
): Promise<Counts> {
  await checkDefaultBranch(checker);
  const sources = matchSources(checker, originals);
  for (const { source } of checker.isThorough ? sources : []) {
    const [pin] = source.inlined?.vanished ?? [];
    if (pin)
      throw new MergeReposError(
        "refused",
        `${source.name}: no repository of its submodules has the commit ${pin} any more, so what was inlined cannot be compared. Name a copy that has it with "submoduleUrls".`,
      );
  }
  const messages = new MessageCheck(checker.stored.maps);
  const refs = await checkRefs(checker, sources, messages);
  const lost = await findLostCommits(checker);
  const results = await checkCommits(checker, sources, { messages, lost }, onProgress);
  checker.throwIfFaulty();

  checkTimeline(checker, results);
  await checkJoined(checker, results);
  await checkFolders(checker, results);
  const comparable = results.flatMap((result) => byRules(checker, result));
  for (const result of comparable) await checkFiles(checker, result);
  const bases = await checkGeneratedCommits(checker, await listGeneratedCommits(checker, lost));
  if (checker.isThorough) {
    const gitmodules = new GitmodulesCheck(checker);
    for (const result of comparable) await gitmodules.checkImages(result);
    for (const [commit, base] of bases) await gitmodules.checkGenerated(commit, base, sources);
    await checkNotes(checker, sources);
    for (const checked of sources) await checkInlined(checker, checked);
    await checkExports(checker, sources, copies, lost);
  } else if (sources.some(({ source }) => source.notes.size > 0)) checker.leaveToVerify("notes");
  return { commits: sum(results, ({ commits }) => commits), refs };
}

/** The commits off the default branch that runs made and that no ref reaches any more. A fresh clone does not have them. */
function findLostCommits({ output, stored, tips, isThorough }: Checker): Promise<Set<string>> {
  const { state, maps } = stored;
  const sharedTips = stored.refs.flatMap((ref) => (ref.shared && ref.new ? stored.withoutFit(ref.new) : []));
  if (!isThorough) return unreachableCommits(output, sharedTips, tips);
  const offTimeline = [...maps.bySource.values()].flatMap((map) =>
    [...map.values()].flatMap((entry) => ((entry.role !== "line" || stored.mayBeOffBranch(entry)) && entry.to) || []),
  );
  const others = [...state.runs.flatMap(({ made }) => made), ...stored.standIns.map(({ id }) => id)];
  return unreachableCommits(output, [...sharedTips, ...others, ...offTimeline], tips);
}

/** Pairs each source of the config with its record in the state. */
function matchSources(checker: Checker, originals: readonly Original[]): CheckedSource[] {
  const { state, maps } = checker.stored;
  const unmatched = new Map(byName(state.sources));
  const sources = originals.flatMap(({ source, raw, diffs }): CheckedSource | [] => {
    const record = unmatched.get(source.name);
    if (!record) checker.fault({ repo: source.name, message: `it is not in the output. ${checker.howToCatchUp}` });
    unmatched.delete(source.name);
    return record ? { source, record, map: maps.of(source.name), raw, diffs } : [];
  });
  for (const name of unmatched.keys()) checker.notCompared.add(`${name}: everything, as it is no longer in the config`);
  checker.throwIfFaulty();
  return sources;
}

function conclude(
  checker: Checker,
  counts: Counts,
  alsoCompared: readonly string[],
  onProgress: OnProgress,
): Verification {
  checker.throwIfFaulty();
  onProgress({ stage: "verify", done: counts.commits, total: counts.commits, finished: true });
  return {
    ...counts,
    compared: [
      "each commit's author, committer, dates, message and parents",
      "each commit's files, and that it changes no other source's folder",
      ...(checker.promises.hasTimeline ? ["the order of the commits on the default branch"] : []),
      "the merges that merge-repos made",
      "branches and tags, with their taggers and messages",
      ...alsoCompared,
    ],
    notCompared: [...checker.notCompared].sort(),
  };
}
