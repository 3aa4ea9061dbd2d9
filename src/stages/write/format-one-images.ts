import type { Run } from "../../core/model/run.js";
import { conflictBranch } from "../../core/state/claimed-refs.js";
import { isFormatOne, lastRunOf } from "../../core/state/state.js";
import { parseCommit, type RawCommit } from "../../lib/git/format/headers.js";
import { readObjects } from "../../lib/git/objects/read-objects.js";

type People = Pick<RawCommit, "author" | "committer">;

/**
 * Releases of format 1 rewrote the hashes in links too. If such a release stopped at a conflict, people may have merged
 * its commits, and this run must make the very same ones. Returns a test for the source commits that this may apply to.
 */
export async function findFormatOneImages({ output }: Run): Promise<(commit: People) => boolean> {
  const last = output?.stored && lastRunOf(output.stored.state);
  if (!output?.stored || !last || !isFormatOne(last)) return () => false;
  const branches = output.stored.state.sources.map(({ name }) => output.refs.get(conflictBranch(name)));
  const input = [...[output.head, ...branches].flatMap((id) => id ?? []), `^${last.tip}`];
  const known = new Set<string>();
  const ids = await output.git.list(["rev-list", "--stdin"], { input });
  await readObjects(output.git, ids, (data) => void known.add(keyOf(parseCommit(data))));
  return (commit) => known.has(keyOf(commit));
}

function keyOf({ author, committer }: People): string {
  return `${author}\n${committer}`;
}
