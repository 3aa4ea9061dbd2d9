// On most nights no source has moved. What is left to find out, such as whether the root files are current, needs only
// the state and a few commits of the monorepo.

import { rm } from "node:fs/promises";
import { join } from "node:path";
import type { Config } from "../../core/config/config.js";
import { conflictBranch, locationOf } from "../../core/state/claimed-refs.js";
import { isOwnRef, OWN_REFS, withUsualNames } from "../../core/state/server-refs.js";
import { lastImportOf, lastRunOf, type State, STATE_REF } from "../../core/state/state.js";
import { MergeReposError } from "../../lib/errors.js";
import { formatOf } from "../../lib/git/format/object-id.js";
import { fileOf } from "../../lib/git/history/revisions.js";
import { readCommitters } from "../../lib/git/history/write-commits.js";
import { FETCH } from "../../lib/git/network/remote.js";
import { HEADS, NOTES, type Refs, refsUnder, REPLACE, TAGS, writeRefs } from "../../lib/git/refs/refs.js";
import type { Git } from "../../lib/git/run/git.js";
import type { Processes } from "../../lib/git/run/processes.js";
import { createView } from "../../lib/git/run/repositories.js";
import { secondsOf } from "../../lib/stream/identity.js";
import type { OpenedRemote } from "./push-plan.js";

/** Makes a repository at `path` that has only the commit of the server's state. */
export async function fetchState(server: OpenedRemote, id: string, path: string, processes: Processes): Promise<Git> {
  const git = await createView(path, processes, formatOf(id), []);
  await fetchShallow(git, server, "--depth=1", [id]);
  return git;
}

/** Whether the server is as the last run left it, but for people's commits on the default branch and their own refs. */
export function isAtRest(state: State, serverRefs: Refs, { sources }: Config, branch: string | undefined): boolean {
  const refs = withUsualNames(serverRefs);
  const names = new Set(sources.map(({ name }) => name));
  const records = state.sources.flatMap((source) => (names.has(source.name) ? source.refs : []));
  const proposed = branch && refs.get(HEADS + branch);
  return (
    ![...refs.keys()].some((ref) => ref !== STATE_REF && isOwnRef(ref)) &&
    (!proposed || proposed === lastRunOf(state).tip) &&
    state.unfinished === undefined &&
    // After a squash, only history shows whether a branch must be rebuilt.
    !state.runs.some(({ squashed, dropped }) => squashed ?? dropped) &&
    state.sources.every(({ name, conflicts }) => conflicts.length === 0 && !refs.has(conflictBranch(name))) &&
    records.every((ref) => !ref.new || refs.get(locationOf(ref)) === (ref.removed ? undefined : ref.new))
  );
}

/**
 * Adds the last run's tip, the commits that each folder is compared with, and what the default branch has since that
 * tip. The repository then gets all the server's refs, and is no longer marked as shallow, so that git fails on
 * reading any further.
 */
export async function completeSnapshot(git: Git, server: OpenedRemote, state: State, head: string): Promise<void> {
  const { tip } = lastRunOf(state);
  const compared = state.sources.flatMap((source) => [
    source.placed ?? tip,
    state.runs[lastImportOf(source).run]?.tip ?? tip,
  ]);
  const ids = new Set([tip, ...compared]);
  await fetchShallow(git, server, "--depth=1", [...ids]);
  if (head !== tip) {
    const since = secondsOf((await readCommitters(git, [tip])).get(tip) ?? "");
    await fetchShallow(git, server, `--shallow-since=@${since} +0000`, [head]);
  }
  // A root file that is not as it was last generated is compared with what each generated commit changed.
  const made = state.runs.flatMap((run) => run.made);
  for (const [path, blob] of made.length > 0 ? Object.entries(state.hoisted) : []) {
    if (((await fileOf(git, head, path)) ?? blob) === blob) continue;
    await fetchShallow(git, server, "--depth=2", made);
    break;
  }
  await git.processes.readers.release();
  await rm(join(git.dir, "shallow"), { force: true });
  await writeRefs(git, refsUnder(server.refs, HEADS, TAGS, NOTES, REPLACE, OWN_REFS));
}

/** It is not tried again: a server that will not send these commits hangs up, which looks like a network error. */
async function fetchShallow(git: Git, server: OpenedRemote, limit: string, ids: readonly string[]): Promise<void> {
  const outcome = await server.reader.attempt(git.dir, [...FETCH, limit], ids, false);
  if ("stderr" in outcome) throw new MergeReposError("git", outcome.stderr);
}
