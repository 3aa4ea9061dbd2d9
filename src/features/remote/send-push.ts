import type { MergedOutput } from "../../core/model/output.js";
import type { Session } from "../../core/session.js";
import { UPLOADS, withUsualNames } from "../../core/state/server-refs.js";
import { warning, type Warning, type WithWarnings } from "../../core/warning.js";
import { MergeReposError } from "../../lib/errors.js";
import { refsUnder } from "../../lib/git/refs/refs.js";
import { formatList } from "../../lib/text/display.js";
import { shortRef } from "../../lib/text/ref-name.js";
import { rememberRefs } from "./peoples-refs.js";
import { deniesForce } from "./push-failure.js";
import type { OpenedRemote, PushLimits, PushPlan, RefPush } from "./push-plan.js";
import { Pusher } from "./pusher.js";
import { ServerConnection } from "./server-connection.js";

export interface SentRefs extends WithWarnings {
  /** The refs that were created, moved or deleted, by their names on the server. */
  readonly refs: string[];
  readonly batches: number;
}

/** Carries out the plan. If some refs are blocked, it throws once the rest are there. */
export async function sendRefs(
  output: MergedOutput,
  server: OpenedRemote,
  plan: PushPlan,
  limits: PushLimits,
  session: Session,
): Promise<SentRefs> {
  const { pending, head, others, deletions, states, blocked } = plan;
  const connection = new ServerConnection(output.git, server);
  const onProgress = (done: number, total: number): void => session.onProgress({ stage: "push", done, total });
  const pusher = new Pusher(output.git, connection, limits, onProgress);
  const pushes = [...(head ? [head] : []), ...others, ...deletions.map(toDeletion), ...states];
  const warnings: Warning[] = [];
  try {
    if (pushes.length === 1 && deletions.length === 0) await pusher.send(pushes).catch(adviseOn(head));
    else if (!(await pusher.sendAtOnce(pushes).catch(adviseOn(head))))
      warnings.push(...(await sendInOrder(pusher, plan)));
  } finally {
    await rememberRefs(output, server, connection.refs);
  }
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

async function sendInOrder(pusher: Pusher, { pending, head, others, deletions, states }: PushPlan): Promise<Warning[]> {
  if (pending) await pusher.send([pending]);
  try {
    if (head) await pusher.send([head]);
  } catch (error) {
    // After any other failure the branch may have moved, and the next run would need the pending state.
    if (pending && isRefusalOf(head, error)) await removeRefs(pusher, [pending.ref]);
    adviseOn(head)(error);
  }
  await pusher.send(others);
  const warnings = await removeRefs(pusher, deletions);
  for (const state of states) await pusher.send([state]);
  return warnings;
}

/** Deletes refs of merge-repos' own. One that stays does no harm, so a failure is only a warning. */
async function removeRefs(pusher: Pusher, refs: readonly string[]): Promise<Warning[]> {
  try {
    await pusher.send([...new Set(refs)].map(toDeletion));
    return [];
  } catch (error) {
    if (!(error instanceof MergeReposError)) throw error;
    const cause = error.message.split("\n")[0];
    return [
      warning(
        "leftover-refs",
        `Some refs that merge-repos no longer needs are still on the remote, and may be deleted. ${cause}`,
      ),
    ];
  }
}

function toDeletion(ref: string): RefPush {
  return { ref, id: undefined };
}

function adviseOn(head: RefPush | undefined): (error: unknown) => never {
  return (error) => {
    if (!head || !isRefusalOf(head, error) || deniesForce(error.message)) throw error;
    const advice = `If ${shortRef(head.ref)} is protected, "merge-repos sync --branch NAME" goes through a pull request from another branch.`;
    throw new MergeReposError("push", `${error.message}\n${advice}`, error.details);
  };
}

function isRefusalOf(push: RefPush | undefined, error: unknown): error is MergeReposError {
  const refused = error instanceof MergeReposError && (error.details.refused as { ref: string }[] | undefined);
  return Boolean(refused && refused.some(({ ref }) => ref === push?.ref));
}
