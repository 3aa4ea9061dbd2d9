import { statSync } from "node:fs";
import { MergeReposError, messageOf } from "../../errors.js";
import { Git } from "./git.js";
import type { Processes } from "./processes.js";

const MIN_VERSION = { major: 2, minor: 39 };

/** The git that last passed, so that a program which runs many commands asks it only once. */
let accepted: string | undefined;

export async function requireGit(processes: Processes): Promise<void> {
  const { program = "", signal } = processes;
  signal.throwIfAborted();
  const file = statSync(program, { throwIfNoEntry: false });
  const identity = `${program} ${file?.ino} ${file?.size} ${file?.ctimeMs}`;
  if (identity === accepted) return;
  const fix = `Install git ${MIN_VERSION.major}.${MIN_VERSION.minor} or later, and put it on the PATH.`;
  const banner = await new Git("", processes).text(["version"]).catch((error: unknown) => {
    throw new MergeReposError("git", `${messageOf(error)}\n${fix}`);
  });
  const [major = 0, minor = 0] = /(\d+)\.(\d+)/.exec(banner)?.slice(1).map(Number) ?? [];
  if (major < MIN_VERSION.major || (major === MIN_VERSION.major && minor < MIN_VERSION.minor)) {
    throw new MergeReposError("git", `${banner} is too old.\n${fix}`);
  }
  accepted = identity;
}
