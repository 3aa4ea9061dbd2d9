import { existsSync } from "node:fs";
import type { Run } from "../../core/model/run.js";
import type { RefUpdates } from "../../core/model/written.js";
import type { Report } from "../../core/report/report.js";
import { writeRecords } from "../../core/state/map-files.js";
import { openRepository } from "../../lib/git/run/repositories.js";
import { moveLfsObjects } from "../../lib/lfs/store.js";
import { isVacant } from "../../lib/platform/disk-paths.js";
import { renamePatiently } from "../../lib/platform/rename.js";
import { keepSettings } from "../../lib/work-tree/keep-settings.js";
import { requireReplaceable } from "./replaceable.js";

/** Renames a verified first result to the output's path. What was there goes into the scratch folder. */
export async function moveIntoPlace(
  { config, staging, session }: Run,
  { stored }: RefUpdates,
  report: Report,
  force: boolean,
): Promise<void> {
  await writeRecords(staging.git.dir, stored, report);
  // Someone may have put something there while the result was being built.
  await requireReplaceable(config, force, session);
  const earlier = force ? await openRepository(config.output, session.processes) : undefined;
  if (earlier) await keepSettings(earlier.git, staging.git);
  await session.processes.readers.release();
  session.processes.signal.throwIfAborted();
  const replaced = session.path("replaced");
  // Windows cannot rename onto an empty folder.
  if (!(await isVacant(config.output)) || (process.platform === "win32" && existsSync(config.output)))
    await renamePatiently(config.output, replaced);
  await renamePatiently(staging.workTree ?? staging.git.dir, config.output).catch(async (error: unknown) => {
    if (existsSync(replaced)) await renamePatiently(replaced, config.output);
    throw error;
  });
  if (!report.repos.some(({ lfsObjects }) => lfsObjects > 0)) return;
  // Only now do the user's settings for that folder apply, which may name another place for LFS objects.
  const output = await openRepository(config.output, session.processes);
  if (output) await moveLfsObjects(output.commonDir, output);
}
