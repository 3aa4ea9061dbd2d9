import type { Config, Location } from "../core/config/config.js";
import type { LoadedHooks } from "../core/hooks/load-hooks.js";
import type { MergeMode } from "../core/model/run.js";
import type { Report } from "../core/report/report.js";
import type { Session } from "../core/session.js";
import { requireUnclaimed } from "../core/state/claimed-refs.js";
import { readStateRecord } from "../core/state/read-state.js";
import { withUsualNames } from "../core/state/server-refs.js";
import { STATE_REF } from "../core/state/state.js";
import { listMonorepo } from "../features/remote/mirror-remote.js";
import type { OpenedRemote } from "../features/remote/push-plan.js";
import { completeSnapshot, fetchState, isAtRest } from "../features/remote/snapshot.js";
import { isUnmoved, type Listings, listSources, NotCloned } from "../features/sources/unmoved-sources.js";
import { MergeReposError } from "../lib/errors.js";
import { HEADS } from "../lib/git/refs/refs.js";
import { runMerge } from "./merge.js";

/** What a sync learns before it fetches any history. */
export interface FirstLook {
  readonly server: OpenedRemote;
  readonly listings?: Listings;
  /** Only if there is nothing to do. */
  readonly report?: Report;
}

/** Asks for the refs and the state. If nothing has moved, it tries the update on a snapshot of the monorepo. */
export async function lookFirst(
  { config, location, hooks, mode }: { config: Config; location: Location; hooks: LoadedHooks; mode: MergeMode },
  branch: string | undefined,
  session: Session,
): Promise<FirstLook> {
  const server = await listMonorepo(location, session);
  const [stateId, head] = [withUsualNames(server.refs).get(STATE_REF), server.refs.get(HEADS + config.defaultBranch)];
  if (!stateId || !head) return { server };
  const output = session.path("snapshot.git");
  const [listings, git] = await Promise.all([
    listSources(config, session, server.scratch),
    session.processes.track(fetchState(server, stateId, output, session.processes).catch(giveUp)),
  ]);
  const tryUpdate = async (): Promise<Report | undefined> => {
    const state = git && (await readStateRecord(git, stateId));
    if (!state || !isAtRest(state, server.refs, config, branch)) return undefined;
    if (branch !== undefined) requireUnclaimed(branch, state);
    for (const source of config.sources) {
      const [record, listed] = [state.sources.find(({ name }) => name === source.name), listings.get(source.name)];
      if (!listed || !isUnmoved(source, record, listed)) return undefined;
    }
    await completeSnapshot(git, server, state, head);
    session.processes.isHistoryPartial = true;
    const outcome = await runMerge({ ...config, output }, session, hooks, { ...mode, dryRun: true, listings }).finally(
      () => (session.processes.isHistoryPartial = false),
    );
    return "error" in outcome || outcome.status !== "unchanged" ? undefined : outcome;
  };
  return { server, listings, report: await tryUpdate().catch(giveUp) };
}

/** A server may not send single commits, and a snapshot may lack what is asked. The whole sync then finds any real fault. */
function giveUp(error: unknown): undefined {
  if (error instanceof NotCloned || (error instanceof MergeReposError && !error.details.timeout)) return undefined;
  throw error;
}
