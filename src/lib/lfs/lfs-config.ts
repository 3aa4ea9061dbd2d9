import { fileOf } from "../git/history/revisions.js";
import type { Git } from "../git/run/git.js";

/** The LFS servers that the `.lfsconfig` at the root of a commit names. */
export async function readLfsServers(git: Git, commit: string | undefined): Promise<string[]> {
  const blob = await fileOf(git, commit, ".lfsconfig");
  if (!blob) return [];
  const args = ["config", "-z", "--blob", blob, "--get-regexp", "^(lfs\\.|remote\\..*\\.lfs)(push)?url$"];
  const entries = await git.list(args, { allow: [1, 128] });
  return [...new Set(entries.map((entry) => entry.slice(entry.indexOf("\n") + 1)))];
}
