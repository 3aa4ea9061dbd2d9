import type { OpenedOutput } from "../core/model/output.js";
import { warning } from "../core/warning.js";
import { stageRefs } from "../features/output/stage-result.js";
import { adoptState } from "../features/recovery/adopt-state.js";
import type { LostRun } from "../features/recovery/lost-run.js";
import { rewindOutput, rewindSources } from "../features/recovery/rewind.js";
import type { OpenedSources } from "../features/sources/open-sources.js";
import { MergeReposError } from "../lib/errors.js";
import { formatCount } from "../lib/text/display.js";
import { verifyRun } from "../stages/verify/verify-output.js";
import { type BuiltRun, type ReadRun, readRun, writeRun } from "./build-run.js";

/**
 * Makes a lost run again. The same input gives the same hashes, so a guess that ends on a commit of the default branch is
 * right, and has written the state that never arrived. Returns the output with that state.
 */
export async function replayLostRun(
  read: ReadRun,
  opened: OpenedSources,
  guesses: readonly LostRun[],
): Promise<OpenedOutput | undefined> {
  const { config, output } = read.run;
  if (!output) return undefined;
  for (const guess of guesses) {
    const built = await tryGuess(read, output, opened, guess);
    if (!built || !guess.ends.has(built.description.head)) continue;
    const { run, updates, description, originals } = built;
    await stageRefs(run, updates, description.repos);
    await verifyRun(run, updates, originals);
    const message = `${config.defaultBranch} has commits from an update that was pushed without its state, as a plain "git push" does. Its ${formatCount(description.commits, "commit was", "commits were")} recognised and not imported again.`;
    const stored = await adoptState(run, output, updates.stored.id);
    return { ...output, stored, warnings: [...output.warnings, warning("state-recovered", message)] };
  }
  return undefined;
}

async function tryGuess(
  { run: { config, session }, results, refStatus }: ReadRun,
  output: OpenedOutput,
  opened: OpenedSources,
  guess: LostRun,
): Promise<BuiltRun | undefined> {
  try {
    const sources = rewindSources(results, guess);
    const built = await writeRun(
      await readRun(config, session, rewindOutput(output, config, guess), { ...opened, sources }, refStatus.unrecorded),
    );
    return "conflicts" in built ? undefined : built;
  } catch (error) {
    // A wrong guess can make a tag that clashes with the right one, or find a folder missing.
    if (error instanceof MergeReposError && (error.code === "refs" || error.code === "refused")) return undefined;
    throw error;
  }
}
