import { appendFile, mkdir, mkdtemp, rm } from "node:fs/promises";
import { join } from "node:path";
import { recordPath } from "../../core/state/map-files.js";
import type { Git } from "../../lib/git/run/git.js";
import { createView, type Repository } from "../../lib/git/run/repositories.js";

export type Sending = Pick<Repository, "git" | "commonDir">;

/**
 * Gives `work` a scratch repository with the objects and the config of `repository`, and none of its refs. The folder is
 * inside the git directory, so that the user's `includeIf` settings match.
 */
export async function withInnerView<T>({ git, commonDir }: Sending, work: (view: Git) => Promise<T>): Promise<T> {
  await mkdir(recordPath(commonDir), { recursive: true });
  const dir = await mkdtemp(recordPath(commonDir, "view-"));
  try {
    const view = await createView(dir, git.processes, git.format, [commonDir]);
    await view.run(["config", "include.path", join(commonDir, "config")]);
    await appendFile(join(dir, "config"), "[core]\nbare = true\n");
    return await work(view);
  } finally {
    await rm(dir, { recursive: true, force: true });
  }
}
