import { sum } from "../../collections.js";
import type { Config } from "../../config/config.js";
import type { Git } from "../../git/git.js";
import { listRefs, withOriginBranches } from "../../git/refs.js";
import type { OnProgress } from "../../runtime/progress.js";
import type { Verification } from "../../report/report.js";
import type { OpenedSource } from "../open/open-source.js";
import type { RawHistory } from "../read/read-commits.js";
import type { StoredState } from "../../state/state.js";
import { checkCommits } from "./check-commits.js";
import { checkDefaultBranch, checkJoined } from "./check-default-branch.js";
import { checkFiles } from "./check-files.js";
import { checkFolders } from "./check-folders.js";
import { checkRefs } from "./check-refs.js";
import { checkMapFiles, checkStore } from "./check-store.js";
import { checkTimeline } from "./check-timeline.js";
import { Checker, type CheckedSource } from "./checker.js";

export interface Verifying {
  config: Config;
  output: Git;
  stored: StoredState;
  sources: OpenedSource[];
  onProgress: OnProgress;
  scope: {
    /** What was read of each source, by name, before any repair or rule. The check uses it up. */
    histories: Map<string, RawHistory>;
    /** With the output's git directory, everything is checked. Without it, what the last run made. */
    commonDir?: string;
  };
}

/**
 * Compares an output with its sources, and throws on any fault. It reads the output anew from git. The state only says which
 * commit claims to be which one's image; every such claim is tested.
 */
export async function verify({ config, output, stored, sources, scope, onProgress }: Verifying): Promise<Verification> {
  const { state, maps } = stored;
  const { histories, commonDir } = scope;
  const refs = withOriginBranches((await listRefs(output)).refs);
  const checker = new Checker(config, output, refs, stored, commonDir ? 0 : state.runs.length - 1);
  await checkDefaultBranch(checker);

  const records = new Map(state.sources.map((record) => [record.name, record]));
  const subjects = sources.flatMap((source): CheckedSource | [] => {
    const { name } = source.config;
    const record = records.get(name);
    if (!record) checker.fault({ repo: name, message: "it is not in the output. Run with --update to add it." });
    records.delete(name);
    return record ? { source, record, map: maps.get(name)!, history: histories.get(name)! } : [];
  });
  for (const name of records.keys()) checker.notCompared.add(`${name}: everything, as it is no longer in the config`);
  checker.throwIfFaulty();

  const refCount = await checkRefs(checker, subjects);
  const results = await checkCommits(checker, subjects, onProgress);
  checker.throwIfFaulty();

  checkTimeline(checker, results);
  await checkJoined(checker, results);
  await checkFolders(checker, results);
  for (const result of results) await checkFiles(checker, result);
  if (commonDir) await Promise.all([checkStore(checker, commonDir), checkMapFiles(checker, commonDir)]);
  checker.throwIfFaulty();

  if (subjects.some(({ source }) => source.notes.size > 0)) checker.notCompared.add("notes");
  const hasTimeline = config.history === "interleave" || config.history === "linear";
  const commits = sum(results, (result) => result.commits);
  onProgress({ stage: "verify", done: commits, total: commits, finished: true });
  return {
    commits,
    refs: refCount,
    compared: [
      "each commit's image: people, dates, message and parents",
      "each image's own folder, and that it changes no other",
      ...(hasTimeline ? ["the order of the timeline"] : []),
      "branches and tags",
      ...(commonDir ? ["the object store"] : []),
    ],
    notCompared: [...checker.notCompared].sort(),
  };
}
