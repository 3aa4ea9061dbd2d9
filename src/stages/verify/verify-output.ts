import { sum } from "../../collections.js";
import type { Config } from "../../config/config.js";
import type { Git } from "../../git/git.js";
import { listRefs, withOriginBranches } from "../../git/refs.js";
import { byName, mustGet } from "../../maps.js";
import type { Original } from "../../model/history.js";
import type { MergedOutput } from "../../model/output.js";
import type { Run } from "../../model/run.js";
import type { RefUpdates } from "../../model/written.js";
import type { Verification } from "../../report/report.js";
import type { OnProgress } from "../../runtime/progress.js";
import type { StoredState } from "../../state/state.js";
import { checkCommits } from "./check-commits.js";
import { checkDefaultBranch, checkJoined } from "./check-default-branch.js";
import { checkFiles } from "./check-files.js";
import { checkFolders } from "./check-folders.js";
import { checkRefs } from "./check-refs.js";
import { checkMapFiles, checkStore } from "./check-store.js";
import { checkTimeline } from "./check-timeline.js";
import { type CheckedSource, Checker } from "./checker.js";

// Both checks read the output anew from git, and throw on any fault. The state only says which commit claims to be which
// one's image, and every such claim is tested.

/** Checks what one run has added, in the staging repository. */
export async function verifyRun(
  run: Run,
  { refs, stored }: RefUpdates,
  originals: readonly Original[],
): Promise<Verification> {
  if (refs.size === 0) return { commits: 0, refs: 0, compared: [], notCompared: [] };
  const checker = await createChecker(run.config, run.staging.git, stored, run.number);
  const counts = await checkHistory(checker, originals, run.session.onProgress);
  return conclude(checker, counts, [], run.session.onProgress);
}

/** Checks a whole output: what all runs have added, its object store and its map files. */
export async function verifyOutput(
  config: Config,
  { git, commonDir, stored }: MergedOutput,
  originals: readonly Original[],
  onProgress: OnProgress,
): Promise<Verification> {
  const checker = await createChecker(config, git, stored, 0);
  const counts = await checkHistory(checker, originals, onProgress);
  await Promise.all([checkStore(checker, commonDir), checkMapFiles(checker, commonDir)]);
  return conclude(checker, counts, ["the object store"], onProgress);
}

type Counts = Pick<Verification, "commits" | "refs">;

async function createChecker(config: Config, output: Git, stored: StoredState, firstRun: number): Promise<Checker> {
  return new Checker(config, output, withOriginBranches((await listRefs(output)).refs), stored, firstRun);
}

async function checkHistory(checker: Checker, originals: readonly Original[], onProgress: OnProgress): Promise<Counts> {
  await checkDefaultBranch(checker);
  const sources = matchSources(checker, originals);
  const refs = await checkRefs(checker, sources);
  const results = await checkCommits(checker, sources, onProgress);
  checker.throwIfFaulty();

  checkTimeline(checker, results);
  await checkJoined(checker, results);
  await checkFolders(checker, results);
  for (const result of results) await checkFiles(checker, result);
  if (sources.some(({ source }) => source.notes.size > 0)) checker.notCompared.add("notes");
  return { commits: sum(results, ({ commits }) => commits), refs };
}

/** Pairs each source of the config with its record in the state. */
function matchSources(checker: Checker, originals: readonly Original[]): CheckedSource[] {
  const { state, maps } = checker.stored;
  const unmatched = new Map(byName(state.sources));
  const sources = originals.flatMap(({ source, raw }): CheckedSource | [] => {
    const record = unmatched.get(source.name);
    if (!record) checker.fault({ repo: source.name, message: "it is not in the output. Run with --update to add it." });
    unmatched.delete(source.name);
    return record ? { source, record, map: mustGet(maps, source.name), raw } : [];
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
      "each commit's image: people, dates, message and parents",
      "each image's own folder, and that it changes no other",
      ...(checker.promises.hasTimeline ? ["the order of the timeline"] : []),
      "branches and tags",
      ...alsoCompared,
    ],
    notCompared: [...checker.notCompared].sort(),
  };
}
