import type { MergedOutput } from "../../core/model/output.js";
import type { Run } from "../../core/model/run.js";
import type { WrittenHistory } from "../../core/model/written.js";
import { conflictBranch } from "../../core/state/claimed-refs.js";
import { CommitMaps } from "../../core/state/commit-maps.js";
import { readState } from "../../core/state/read-state.js";
import { firstUndeliveredRun, type StoredSource } from "../../core/state/state.js";
import { writeState } from "../../core/state/write-state.js";
import { readGraph } from "../../lib/git/history/revisions.js";
import { exportObjects } from "../../lib/git/objects/packs.js";
import { moveLfsObjects } from "../../lib/lfs/store.js";
import { quote } from "../../lib/text/display.js";
import { shortRef } from "../../lib/text/ref-name.js";
import { recordLanding } from "../landing/record-landing.js";
import type { Resolution } from "./find-resolution.js";

/**
 * Records the commits of a conflict that people squashed or rebased as imported and left out, and returns the output with
 * that state, from which the run starts again. A pull request must not bring those commits: a rebase would apply them twice.
 */
export async function recordResolution(
  { staging: { git }, config, number }: Run,
  output: MergedOutput,
  written: WrittenHistory,
  name: string,
  { conflict, image, landedIn }: Resolution,
): Promise<MergedOutput> {
  const { stored } = output;
  const { state } = stored;
  const resolved = await readGraph(git, [image], [landedIn]);
  const map = new Map(stored.maps.of(name));
  for (const [id, entry] of written.maps.of(name))
    if (entry.run === number && (entry.role === "pruned" || resolved.has(entry.to ?? ""))) map.set(id, entry);
  const maps = new CommitMaps(new Map(stored.maps.bySource).set(name, map));

  const standIns = written.standIns.filter(({ source }) => source === name);
  const made = written.generatedMerges.filter((id) => resolved.has(id));
  const imported = (record: StoredSource): StoredSource => ({
    ...record,
    tips: [...record.tips, { run: number, id: conflict.commit }],
    placed: image,
  });
  const next = {
    ...state,
    runs: [...state.runs, { base: landedIn, tip: landedIn, made, merges: [], standIns }],
    sources: state.sources.map((record) => (record.name === name ? imported(record) : record)),
    // The next run carries the notes and the replace refs of these commits.
    unfinished: firstUndeliveredRun(state),
  };
  const { committer } = config;
  const { id } = await writeState(git, { ...stored, state: next, maps }, { run: number, parent: stored.id, committer });
  const names = { from: `The branch ${quote(shortRef(conflictBranch(name)))}`, onto: config.defaultBranch };
  const recorded = await recordLanding(git, id, { tip: image, commit: landedIn }, config, names);

  await exportObjects(git, output.commonDir, [recorded.id, `^${stored.id}`, `^${landedIn}`], ["--revs"]);
  await moveLfsObjects(git.dir, output);
  const warnings = [...output.warnings, ...recorded.warnings.map((each) => ({ ...each, repo: name }))];
  return { ...output, stored: await readState(output.git, recorded.id), warnings };
}
