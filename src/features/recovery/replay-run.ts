import type { OpenedOutput } from "../../core/model/output.js";
import type { Run } from "../../core/model/run.js";
import type { SourceResults } from "../../core/model/source-results.js";
import type { OpenedSource } from "../../core/model/source.js";
import { readState } from "../../core/state/read-state.js";
import { warning } from "../../core/warning.js";
import { MergeReposError } from "../../lib/errors.js";
import { exportObjects } from "../../lib/git/objects/packs.js";
import type { Git } from "../../lib/git/run/git.js";
import { moveLfsObjects } from "../../lib/lfs/store.js";
import { formatCount } from "../../lib/text/display.js";
import type { LostRun } from "./lost-run.js";
import { rewindOutput, rewindSources } from "./rewind.js";
import { settleState } from "./settle-state.js";

/** A run that was made again and verified, in a staging repository. */
export interface Replay {
  readonly git: Git;
  readonly stateId: string;
  readonly commits: number;
}

/**
 * Makes a lost run again. The same input gives the same hashes, so a guess that ends on a commit of the default branch is
 * right, and has written the state that never arrived. Returns the output with that state. No ref is moved.
 */
export async function replayLostRun(
  { config, output }: Run,
  results: readonly SourceResults[],
  guesses: readonly LostRun[],
  replay: (output: OpenedOutput, sources: OpenedSource[], ends: LostRun["ends"]) => Promise<Replay | undefined>,
): Promise<OpenedOutput | undefined> {
  if (!output) return undefined;
  for (const guess of guesses) {
    const replayed = await replay(rewindOutput(output, config, guess), rewindSources(results, guess), guess.ends).catch(
      (error: unknown) => {
        // A wrong guess can make a tag that clashes with the right one, or find a folder missing.
        if (!(error instanceof MergeReposError && (error.code === "refs" || error.code === "refused"))) throw error;
      },
    );
    if (!replayed) continue;
    const { git, stateId, commits } = replayed;
    const delivered = output.stored?.id;
    const id = await settleState(git, { id: stateId, delivered, refs: output.refs }, config.committer);
    await exportObjects(git, output.commonDir, [id, ...(delivered ? [`^${delivered}`] : [])], ["--revs"]);
    // Whatever sent the commits without the state may have left their LFS objects behind too.
    await moveLfsObjects(git.dir, output);
    const message = `${config.defaultBranch} already has ${formatCount(commits, "new commit")} of the sources, which were recognised and not imported again. Either an update was pushed without its state, as a plain "git push" does, or they were sent from here to a source with their dates.`;
    const warnings = [...output.warnings, warning("state-recovered", message)];
    return { ...output, stored: await readState(output.git, id), warnings };
  }
  return undefined;
}
