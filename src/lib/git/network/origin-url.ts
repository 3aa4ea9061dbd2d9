import { existsSync } from "node:fs";
import { join } from "node:path";
import { execaSync } from "execa";
import { findGit } from "../../platform/find-git.js";
import { isolatedEnvironment } from "../run/environment.js";

/**
 * The URL of origin in the repository at exactly this folder. Undefined if there is no such repository, no origin or no
 * git. It waits for git, because `initConfig` returns no promise.
 */
export function readOriginUrl(path: string): string | undefined {
  const gitDir = [join(path, ".git"), path, `${path}.git`].find((candidate) => existsSync(candidate));
  const program = findGit();
  if (!gitDir || !program) return undefined;
  const args = [`--git-dir=${gitDir}`, "config", "--local", "--includes", "--get-all", "remote.origin.url"];
  const { failed, stdout } = execaSync(program, args, { env: isolatedEnvironment(), extendEnv: false, reject: false });
  // Of several URLs, git fetches from the first.
  return failed ? undefined : stdout.split("\n")[0];
}
