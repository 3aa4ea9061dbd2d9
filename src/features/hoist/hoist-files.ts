import type { Run } from "../../core/model/run.js";
import type { RootFiles, WrittenHistory } from "../../core/model/written.js";
import { writeGeneratedCommit } from "../../lib/git/history/write-commits.js";
import { printable } from "../../lib/text/display.js";
import { generateRootFiles } from "./kinds.js";
import type { ListedTip } from "./model/tip.js";
import { type Outcome, settleFile, withdrawFile } from "./settle-file.js";

/** Brings the root files that `hoist` asks for up to date, in one commit on top of the written history. */
export async function hoistFiles(run: Run, written: WrittenHistory, tip: ListedTip): Promise<RootFiles> {
  const { config, output, staging } = run;
  const previous = output?.stored?.state;
  const results = await generateRootFiles(tip);

  const outcomes = new Map<string, Outcome>();
  for (const file of results.flatMap(({ files }) => files)) outcomes.set(file.path, await settleFile(run, tip, file));
  for (const path of Object.keys(previous?.hoisted ?? {}))
    if (!outcomes.has(path)) outcomes.set(path, await withdrawFile(run, tip, path));

  const changed = [...outcomes].filter(([, { change }]) => change).map(([path]) => path);
  const changes = [...outcomes.values()].flatMap(({ change }) => change ?? []);
  const commit = { parents: [written.head], changes, message: describeChanges(changed), committer: config.committer };
  const blobs = Object.fromEntries([...outcomes].flatMap(([path, { blob }]) => (blob ? [[path, blob]] : [])));
  const everGenerated = new Set([...(previous?.formerlyHoisted ?? []), ...Object.keys(previous?.hoisted ?? {})]);
  const reports = [...results, ...outcomes.values()];
  return {
    commit: changes.length > 0 ? await writeGeneratedCommit(staging.git, commit) : undefined,
    blobs,
    formerPaths: [...everGenerated].filter((path) => !Object.hasOwn(blobs, path)).sort(),
    items: reports.flatMap(({ items }) => items ?? []),
    warnings: reports.flatMap(({ warnings }) => warnings ?? []),
  };
}

/** The recovery of a lost state knows these commits by the form of their subject. */
function describeChanges(paths: readonly string[]): string {
  const names = paths.map(printable);
  if (names.length <= 2) return `Combine ${names.join(" and ")} at the root\n`;
  return `Combine ${names.length} files at the root\n\n${names.map((name) => `- ${name}\n`).join("")}`;
}
