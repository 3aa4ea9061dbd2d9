import type { Session } from "../../core/session.js";
import { UPLOADS, withUsualNames } from "../../core/state/server-refs.js";
import { warning, type Warning, type WithWarnings } from "../../core/warning.js";
import { MergeReposError } from "../../lib/errors.js";
import { type Refs, refsUnder } from "../../lib/git/refs/refs.js";
import { formatList } from "../../lib/text/display.js";
import type { Sending } from "./inner-view.js";
import { isRefusalOf, pushError, type PushFailure } from "./push-failure.js";
import type { OpenedRemote, PushLimits, PushPlan, RefPush } from "./push-plan.js";
import { Pusher } from "./pusher.js";
import { ServerConnection } from "./server-connection.js";

export interface SentRefs extends WithWarnings {
  /** The refs that were created, moved or deleted, by their names on the server. */
  readonly refs: string[];
  readonly batches: number;
}

/** Someone else changed these refs during a push, so it has to be planned again. */
export interface Overtaken {
  readonly moved: readonly string[];
}

/** The repository that has the objects. */
export interface Sender extends Sending {
  /** The command whose `--branch` gets round a protected branch. */
  readonly command: "sync" | "export";
  /** Gets the server's refs, however the push ends. */
  readonly onEnd?: (refs: Refs) => Promise<void>;
}

/** Carries out the plan. If some refs are blocked, it throws once the rest are there. */
export async function sendRefs(
  { command, onEnd, ...sending }: Sender,
  server: OpenedRemote,
  plan: PushPlan,
  limits: PushLimits,
  session: Session,
): Promise<SentRefs | Overtaken> {
  const { pending, head, others, deletions, states, blocked } = plan;
  const connection = new ServerConnection(sending, server);
  const onProgress = (done: number, total: number): void => session.onProgress({ stage: "push", done, total });
  const pusher = new Pusher(sending.git, connection, limits, onProgress);
  const pushes = [...(head ? [head] : []), ...others, ...deletions.map(toDeletion), ...states];
  const warnings: Warning[] = [];
  const atOnce = pushes.length === 1 && deletions.length === 0 ? pusher.send(pushes) : pusher.sendAtOnce(pushes);
  const failure = await atOnce
    .then((outcome) => (outcome === "unfit" ? sendInOrder(pusher, plan, warnings) : outcome))
    .finally(() => onEnd?.(connection.refs));
  if (failure?.moved) return { moved: failure.moved };
  if (failure) throw pushError(failure, head?.ref, command);
  const refs = pushes.filter(({ ref, id }) => id ?? !connection.refs.has(ref)).map(({ ref }) => connection.nameOf(ref));
  const uploads = refsUnder(withUsualNames(connection.refs), UPLOADS).keys();
  const obsolete = [...plan.obsolete, ...uploads, ...(pending && !states.includes(pending) ? [pending.ref] : [])];
  warnings.push(...(await removeRefs(pusher, obsolete)));
  session.finished("push", pushes.length);
  if (blocked.length === 0) return { refs, batches: connection.batches, warnings };
  throw new MergeReposError(
    "push",
    `The rest was pushed, but the remote has someone else's work at ${formatList(blocked, 20)}. Merge that work, or delete those refs there, and push again.`,
    { blocked },
  );
}

async function sendInOrder(
  pusher: Pusher,
  { pending, head, others, deletions, states }: PushPlan,
  warnings: Warning[],
): Promise<PushFailure | undefined> {
  let failure = await pusher.send(pending ? [pending] : []);
  failure ??= await pusher.send(head ? [head] : []);
  // After any other failure the branch may have moved, and the next run would need the pending state.
  if (failure && pending && isRefusalOf(head?.ref, failure)) await removeRefs(pusher, [pending.ref]);
  failure ??= await pusher.send(others);
  if (!failure) warnings.push(...(await removeRefs(pusher, deletions)));
  for (const state of states) failure ??= await pusher.send([state]);
  return failure;
}

/** Deletes refs of merge-repos' own. One that stays does no harm, so a failure is only a warning. */
async function removeRefs(pusher: Pusher, refs: readonly string[]): Promise<Warning[]> {
  const error = await pusher.send([...new Set(refs)].map(toDeletion)).then(
    (failure) => failure && pushError(failure),
    (error: unknown) => {
      if (error instanceof MergeReposError) return error;
      throw error;
    },
  );
  const message = "Some refs that merge-repos no longer needs are still on the remote, and may be deleted.";
  return error ? [warning("leftover-refs", `${message} ${error.message.split("\n")[0]}`)] : [];
}

function toDeletion(ref: string): RefPush {
  return { ref, id: undefined };
}
