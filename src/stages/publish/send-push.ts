import { chunks } from "../../collections.js";
import { MergeReposError } from "../../errors.js";
import { lfsStore, listLfsObjects, requireLfs } from "../../lfs/store.js";
import type { MergedOutput } from "../../model/output.js";
import type { OpenedRemote, PushPlan } from "../../model/push.js";
import type { Session } from "../../runtime/session.js";
import { formatList } from "../../text/display.js";
import { Pusher } from "./pusher.js";

const LFS_OBJECTS_PER_PUSH = 400;

/** Sends the output's LFS objects if any ref is to be pushed, and returns how many there are. */
export async function sendLfsObjects(
  output: MergedOutput,
  { lfsRemote }: OpenedRemote,
  { pushes }: PushPlan,
): Promise<number> {
  const oids = pushes.length > 0 ? await listLfsObjects(await lfsStore(output)) : [];
  if (oids.length > 0) await requireLfs(output.git, "and push again");
  for (const group of chunks(oids, LFS_OBJECTS_PER_PUSH))
    await lfsRemote.run(output.git.dir, ["lfs", "push", "--object-id"], group);
  return oids.length;
}

/** Carries out the plan, and returns how many pushes that took. If some refs are blocked, it throws once the rest are there. */
export async function sendRefs(
  { git }: MergedOutput,
  { remote, refs }: OpenedRemote,
  { pushes, deletions, blocked }: PushPlan,
  session: Session,
): Promise<number> {
  const pusher = new Pusher(git, remote, refs, (done, total) => session.onProgress({ stage: "push", done, total }));
  await pusher.send([...deletions, ...pushes]).catch((error: unknown) => {
    if (!(error instanceof MergeReposError && error.code === "git")) throw error;
    throw new MergeReposError(
      "push",
      `${error.message}\nPush again once that is mended: what has arrived is not sent twice.`,
    );
  });
  session.finished("push", pushes.length);
  if (blocked.length === 0) return pusher.batches;
  throw new MergeReposError(
    "push",
    `The rest was pushed, but the remote has other work at ${formatList(blocked, 20)}. Merge it, or delete those refs there.`,
    { blocked },
  );
}
