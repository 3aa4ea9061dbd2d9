import { existsSync } from "node:fs";
import { rename } from "node:fs/promises";
import { installLfs, KEEP_POINTERS } from "../../lfs/store.js";
import type { Config } from "../../config/config.js";
import { MergeReposError } from "../../errors.js";
import type { Repository } from "../../git/repositories.js";
import { toJson } from "../../report/json.js";
import type { Report } from "../../report/report.js";
import { recordPath, writeMapFiles, writeRecord } from "../../state/map-files.js";
import type { StoredState } from "../../state/state.js";
import { isVacant, requireReplaceable } from "../../output/replaceable.js";
import type { Session } from "../../runtime/session.js";

/** Fills a new repository's work tree. */
export async function checkOut(repository: Repository, hasLfs: boolean): Promise<void> {
  const { git, workTree } = repository;
  if (hasLfs) await installLfs(repository);
  if (workTree) {
    await git
      .run(["read-tree", "--reset", "-u", "HEAD"], { workTree, env: KEEP_POINTERS, config: ["checkout.workers=0"] })
      .catch((error: unknown) => {
        if (!(error instanceof MergeReposError && /invalid path|name too long/.test(error.message))) throw error;
        throw new MergeReposError(
          "git",
          `${error.message}\nDrop or move that path with "exclude" or "rename", or set "bare": true.`,
        );
      });
  }
}

export async function writeRecords(gitDir: string, stored: StoredState, report: Report): Promise<void> {
  await writeMapFiles(gitDir, stored);
  await writeRecord(recordPath(gitDir, "report.json"), `${toJson(report)}\n`);
}

/** Renames a finished repository to the output's path. What was there goes into the scratch folder. */
export async function moveIntoPlace(staged: string, config: Config, force: boolean, session: Session): Promise<void> {
  // Someone may have put something there while the result was being built.
  await requireReplaceable(config, force, session);
  await session.processes.readers.release();
  session.processes.signal.throwIfAborted();
  const old = session.path("replaced");
  // Windows cannot rename onto an empty folder.
  if (!(await isVacant(config.output)) || (process.platform === "win32" && existsSync(config.output)))
    await rename(config.output, old);
  await rename(staged, config.output).catch(async (error: unknown) => {
    if (existsSync(old)) await rename(old, config.output);
    throw error;
  });
}
