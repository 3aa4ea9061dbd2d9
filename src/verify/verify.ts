import type { Config } from "../config/config.js";
import type { Git } from "../git/git.js";
import { listRefs, withOriginBranches } from "../git/refs.js";
import type { OnStep } from "../report/progress.js";
import type { Verification } from "../report/report.js";
import type { Source } from "../source/open-source.js";
import type { Stored } from "../state/state.js";
import { checkCommits, type Checked } from "./check-commits.js";
import { checkDefaultBranch, checkJoined } from "./check-default-branch.js";
import { checkFiles } from "./check-files.js";
import { checkFolders } from "./check-folders.js";
import { checkRefs } from "./check-refs.js";
import { checkMapFiles, checkStore } from "./check-store.js";
import { checkTimeline } from "./check-timeline.js";
import { Checker, type Subject } from "./checker.js";
import { MessageCheck } from "./message-check.js";

export interface Verifying {
  config: Config;
  output: Git;
  stored: Stored;
  sources: Source[];
  /** What the last run made; or everything, with the object store in that git directory. */
  scope: "latest" | { commonDir: string };
  each: <T, R>(
    stage: "verify",
    items: readonly T[],
    nameOf: (item: T) => string,
    work: (item: T, onStep: OnStep) => Promise<R>,
  ) => Promise<R[]>;
}

/**
 * Compares an output with its sources, and throws on any fault. It reads both anew from git. The state only says which
 * commit claims to be which one's image; every such claim is tested.
 */
export async function verify({ config, output, stored, sources, scope, each }: Verifying): Promise<Verification> {
  const { state, maps } = stored;
  const refs = withOriginBranches((await listRefs(output)).refs);
  const checker = new Checker(config, output, refs, stored, scope === "latest" ? state.runs.length - 1 : 0);
  await checkDefaultBranch(checker);

  const records = new Map(state.sources.map((record) => [record.name, record]));
  const subjects = sources.flatMap((source): Subject | [] => {
    const { name } = source.config;
    const record = records.get(name);
    if (!record) checker.fault({ repo: name, message: "it is not in the output. Run with --update to add it." });
    records.delete(name);
    return record ? { source, record, map: maps.get(name)! } : [];
  });
  for (const name of records.keys()) checker.notCompared.add(`${name}: everything, as it is no longer in the config`);
  checker.throwIfFaulty();

  const messages = new MessageCheck(maps);
  let refCount = 0;
  const results = await each(
    "verify",
    subjects,
    ({ record }) => record.name,
    async (subject, onStep): Promise<Checked> => {
      onStep("refs");
      const { tips, count } = await checkRefs(checker, subject);
      refCount += count;
      return checkCommits(checker, subject, tips, messages, onStep);
    },
  );
  checker.throwIfFaulty();

  checkTimeline(checker, results);
  await checkJoined(checker, results);
  await checkFolders(checker, results);
  for (const result of results) await checkFiles(checker, result);
  if (scope !== "latest")
    await Promise.all([checkStore(checker, scope.commonDir), checkMapFiles(checker, scope.commonDir)]);
  checker.throwIfFaulty();

  if (subjects.some(({ source }) => source.notes.size > 0)) checker.notCompared.add("notes");
  const hasTimeline = config.history === "interleave" || config.history === "linear";
  return {
    commits: results.reduce((total, { commits }) => total + commits, 0),
    refs: refCount,
    compared: [
      "each commit's image: people, dates, message and parents",
      "each image's own folder, and that it changes no other",
      ...(hasTimeline ? ["the order of the timeline"] : []),
      "branches and tags",
      ...(scope === "latest" ? [] : ["the object store"]),
    ],
    notCompared: [...checker.notCompared].sort(),
  };
}
