import { pathToFileURL } from "node:url";
import { listLfsObjects, lfsStore, requireLfs } from "../lfs/store.js";
import { chunks } from "../collections.js";
import { loadConfig } from "../config/load-config.js";
import { readLocation } from "../config/location.js";
import { Problems } from "../config/problems.js";
import type { ConfigInput } from "../config/schema.js";
import { MergeReposError } from "../errors.js";
import { containsCommit, HEADS, NOTES, type Refs, refsUnder, REPLACE, TAGS } from "../git/refs.js";
import { listRemoteRefs, Remote } from "../git/remote.js";
import { planPush, type RefPush } from "../stages/publish/plan-push.js";
import { Pusher } from "../stages/publish/pusher.js";
import { hasImage, STATE_REF, type StoredState, versionsOf } from "../state/state.js";
import { formatList } from "../text/display.js";
import { openMerged, type OpenedOutput } from "../stages/open/open-output.js";
import { type CommonOptions, withSession } from "../runtime/session.js";
import { pendingRef } from "../stages/compare/divergence.js";

export interface PushResult {
  ok: true;
  /** Without credentials. */
  remote: string;
  /** The refs that were created, moved or deleted. */
  refs: string[];
  batches: number;
  lfsObjects: number;
}

const LFS_OBJECTS_PER_PUSH = 400;

/** Sends the output's LFS objects, branches, tags, notes and state to a URL, or to one of its remotes by name. */
export async function pushMerge(
  input: string | ConfigInput,
  url: string,
  options: CommonOptions = {},
): Promise<PushResult> {
  const config = loadConfig(input, options.output);
  const problems = new Problems();
  const location = problems.attempt("the URL", () => readLocation(url, "."))!;
  problems.throwIfAny("The remote");

  return withSession(options, undefined, async (session) => {
    const output = await openMerged(config, session);
    const { git, stored } = output;
    const isNamed = (await git.list(["remote"])).includes(url);
    const remote = new Remote(isNamed ? url : location.url, { ...session.remote, secrets: location.secrets });
    const remoteRefs = await listRemoteRefs(remote, git.dir);

    const main = HEADS + stored.state.defaultBranch;
    if (!output.head) throw new MergeReposError("push", `The output has no ${main}.`);
    // The default branch and the state go first, in one step: an update needs them to agree.
    const local = new Map([
      [main, output.head],
      [STATE_REF, stored.id],
      ...refsUnder(output.refs, HEADS, NOTES, TAGS, REPLACE),
    ]);
    const finished = await finishedPendingBranches(output, stored, local, remoteRefs);
    const { pushes, blocked } = await planPush(
      git,
      local,
      remoteRefs,
      await replaceable(output, stored, remoteRefs.get(STATE_REF)),
    );
    if (blocked.includes(main) || blocked.includes(STATE_REF)) {
      const ref = blocked.includes(main) ? main : STATE_REF;
      throw new MergeReposError(
        "push",
        `The remote's ${ref} has commits that the output lacks, and it is never forced. Nothing was pushed. Pull those commits, update a fresh clone, or push to an empty repository.`,
      );
    }

    const oids = pushes.length > 0 ? await listLfsObjects(await lfsStore(output)) : [];
    if (oids.length > 0) await requireLfs(git, "and push again");
    // git-lfs takes a path only as a URL.
    const lfsRemote =
      isNamed || !location.local ? remote : new Remote(pathToFileURL(location.url).href, session.remote);
    for (const group of chunks(oids, LFS_OBJECTS_PER_PUSH))
      await lfsRemote.run(git.dir, ["lfs", "push", "--object-id"], group);

    const pusher = new Pusher(git, remote, remoteRefs, (done, total) =>
      session.onProgress({ stage: "push", done, total }),
    );
    await pusher.send([...pushes, ...finished]).catch((error: unknown) => {
      if (!(error instanceof MergeReposError && error.code === "git")) throw error;
      throw new MergeReposError(
        "push",
        `${error.message}\nPush again once that is mended: what has arrived is not sent twice.`,
      );
    });
    session.finished("push", pushes.length);
    if (blocked.length > 0) {
      throw new MergeReposError(
        "push",
        `The rest was pushed, but the remote has other work at ${formatList(blocked, 20)}. Merge it, or delete those refs there.`,
        { blocked },
      );
    }
    return {
      ok: true,
      remote: location.shown,
      refs: [...pushes, ...finished].map(({ ref }) => ref),
      batches: pusher.batches,
      lfsObjects: oids.length,
    };
  });
}

/** A branch may be forced only to where a run that the remote has not seen moved it, and only from an image. */
async function replaceable(
  { git, refs }: OpenedOutput,
  { id, state, maps }: StoredState,
  remoteState: string | undefined,
): Promise<(ref: string, id: string) => boolean> {
  const seenRuns =
    remoteState && (await containsCommit(git, id, remoteState))
      ? Number(await git.text(["rev-list", "--count", remoteState]))
      : Infinity;
  const owners = new Map(
    state.sources.flatMap(({ name, refs: records }) =>
      records.filter((ref) => ref.run >= seenRuns && ref.new === refs.get(ref.to)).map(({ to }) => [to, name] as const),
    ),
  );
  const images = new Map<string, Set<string>>();
  return (ref, theirs) => {
    const name = owners.get(ref);
    if (name === undefined) return false;
    if (!images.has(name)) {
      const entries = [...maps.get(name)!.values()].flatMap(versionsOf).filter(hasImage);
      images.set(name, new Set(entries.map(({ to }) => to)));
    }
    return images.get(name)!.has(theirs);
  };
}

/** A conflict's branch has done its job once it is merged. Takes those out of `local`, and returns their deletions. */
async function finishedPendingBranches(
  { git, head }: OpenedOutput,
  { state }: StoredState,
  local: Refs,
  remote: Refs,
): Promise<RefPush[]> {
  const deletions: RefPush[] = [];
  for (const ref of state.sources.map(({ name }) => pendingRef(name))) {
    const [ours, theirs] = [local.get(ref), remote.get(ref)];
    const isRecorded = (id: string): Promise<boolean> => containsCommit(git, state.runs.at(-1)!.tip, id);
    if (ours && !(await isRecorded(ours))) continue;
    local.delete(ref);
    if (theirs && head && (await isRecorded(theirs))) deletions.push({ ref, id: undefined, replaces: theirs });
  }
  return deletions;
}
