import type { Run } from "../../core/model/run.js";
import { conflictBranch } from "../../core/state/claimed-refs.js";
import { quirksOf } from "../../core/state/format-one.js";
import { parseCommit, type RawCommit } from "../../lib/git/format/headers.js";
import { readObjects } from "../../lib/git/objects/read-objects.js";

type Identities = Pick<RawCommit, "author" | "committer">;

/**
 * If a release that rewrote the hashes in links stopped at a conflict, people may have merged its commits, and this run
 * must make the very same ones. Returns a test for the source commits that this may apply to.
 */
export async function findRepeatedImages({ output }: Run): Promise<(commit: Identities) => boolean> {
  if (!output?.stored || !quirksOf(output.stored.lastRun).rewroteLinks) return () => false;
  const branches = output.stored.state.sources.map(({ name }) => output.refs.get(conflictBranch(name)));
  const input = [...[output.head, ...branches].flatMap((id) => id ?? []), `^${output.stored.lastRun.tip}`];
  const known = new Set<string>();
  const ids = await output.git.list(["rev-list", "--stdin"], { input });
  await readObjects(output.git, ids, (data) => void known.add(keyOf(parseCommit(data))));
  return (commit) => known.has(keyOf(commit));
}

function keyOf({ author, committer }: Identities): string {
  return `${author}\n${committer}`;
}
