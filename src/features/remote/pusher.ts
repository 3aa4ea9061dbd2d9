import { isOwnRef, UPLOADS } from "../../core/state/server-refs.js";
import { haveChecksTimedOut } from "../../lib/git/network/remote-errors.js";
import { existingObjects } from "../../lib/git/objects/read-objects.js";
import type { Git } from "../../lib/git/run/git.js";
import { formatSize } from "../../lib/text/display.js";
import { type PushFailure, statedRefLimit } from "./push-failure.js";
import type { PushLimits, RefPush } from "./push-plan.js";
import { COMMAND_LINE_REFS } from "./run-push.js";
import type { ServerConnection } from "./server-connection.js";

/** Half of GitHub's limit, as the size on disk only estimates the size on the wire. */
const DEFAULT_MAX_SIZE = 1024 ** 3;
/** A push that was full is followed by one with this many times as many refs. */
const GROWTH = 10;
/** If a push of less than this is cut, its size is not the cause. */
const SMALL_PUSH_BYTES = 32 * 1024;

/** Why a push failed, or undefined if it went through. */
type Outcome = PushFailure | undefined;

/** Sends refs in pushes that the server takes, with fewer refs or less history in each whenever one fails. */
export class Pusher {
  /** How many refs the server may take, and how many to try next. Each push lists all refs, so pushes must grow. */
  #maxRefs: number;
  #nextRefs: number;
  /** The size that the server is known to take, and the size to try next. A cut push lowers only the second. */
  #maxBytes: number;
  #nextBytes: number;

  constructor(
    private readonly git: Git,
    private readonly server: ServerConnection,
    { maxRefs = Infinity, maxSize = DEFAULT_MAX_SIZE }: PushLimits,
    private readonly onProgress: (done: number, total: number) => void,
  ) {
    this.#maxRefs = maxRefs;
    this.#nextRefs = Math.min(maxRefs, COMMAND_LINE_REFS);
    this.#maxBytes = this.#nextBytes = maxSize;
  }

  /** Tries one atomic push. `unfit` says that the refs may still go through in several. */
  async sendAtOnce(pushes: readonly RefPush[]): Promise<Outcome | "unfit"> {
    const failure = pushes.length > this.#nextRefs ? "unfit" : await this.#tryPush(pushes, true);
    if (failure === undefined || failure === "unfit" || failure.moved) return failure;
    const { refused } = failure;
    // Our own refs have other names to try, and a push can do without a deletion.
    const hasWayRound = (ref: string): boolean => isOwnRef(ref) || pushes.some((push) => push.ref === ref && !push.id);
    const picksOutRefs = refused.length > 0 && refused.length < pushes.length;
    return picksOutRefs && !refused.some(({ ref }) => hasWayRound(ref)) ? failure : "unfit";
  }

  /** Sends the refs in order. History that is too large for their push goes ahead of it, in parts. */
  async send(pushes: readonly RefPush[]): Promise<Outcome> {
    for (let done = 0; done < pushes.length;) {
      let named = 0;
      const group = pushes
        .slice(done, done + this.#nextRefs)
        .filter(({ ref }) => (named += Number(this.server.refs.has(ref))) <= COMMAND_LINE_REFS);
      let failure = await this.#tryPush(group);
      if (failure === "unfit") {
        failure = await this.#uploadCommits(tipsOf(group));
        if (failure) return failure;
        failure = await this.server.push(group);
      }
      if (failure && !this.#sendFewerRefs(failure, group.length)) return failure;
      if (failure) continue;
      done += group.length;
      if (group.length === this.#nextRefs) this.#nextRefs = Math.min(this.#maxRefs, this.#nextRefs * GROWTH);
    }
    return undefined;
  }

  /** A limit on refs looks like a refusal of one of them, so both are met by halving. Returns false if that cannot help. */
  #sendFewerRefs(failure: PushFailure, count: number): boolean {
    if (count === 1 || failure.kind === "other") return false;
    const stated = statedRefLimit(failure);
    this.#maxRefs = this.#nextRefs = stated && stated < count ? stated : Math.floor(count / 2);
    return true;
  }

  async #uploadCommits(tips: readonly string[]): Promise<Outcome> {
    const rows = await this.#listUnsent(["--topo-order", "--reverse", "--parents"], tips);
    const commits = rows.map((row) => row.split(" ") as [string, ...string[]]);
    const headsOf = (part: typeof commits): string[] => {
      const parents = new Set(part.flatMap((commit) => commit.slice(1)));
      return part.map(([id]) => id).filter((id) => !parents.has(id));
    };
    return this.#upload(
      commits,
      headsOf,
      ([id]) => this.#uploadFilesFirst(id),
      (done) => this.onProgress(done, commits.length),
    );
  }

  /** One commit can be too large by itself, as the first of an imported project often is. */
  async #uploadFilesFirst(commit: string): Promise<Outcome> {
    const flags = ["--objects", "--no-object-names", "--filter=object:type=blob", "--filter-provided-objects"];
    const sendAlone = (id: string): Promise<Outcome> => this.#pushAlone(id);
    return (
      (await this.#upload(await this.#listUnsent(flags, [commit]), (part) => part, sendAlone)) ?? sendAlone(commit)
    );
  }

  /** Sends commits or blobs in order, in batches that are halved until they fit and doubled while they do. */
  async #upload<T>(
    units: T[],
    headsOf: (part: T[]) => string[],
    sendAlone: (unit: T) => Promise<Outcome>,
    onDone?: (done: number) => void,
  ): Promise<Outcome> {
    for (let done = 0, step = units.length; done < units.length; onDone?.(done)) {
      const part = units.slice(done, done + step);
      const heads = headsOf(part);
      const failure = heads.length > this.#nextRefs ? "unfit" : await this.#tryPush(heads.map(toUpload));
      if (failure && failure !== "unfit" && !this.#sendFewerRefs(failure, heads.length)) return failure;
      if (failure && part.length > 1) {
        step = Math.ceil(part.length / 2);
        continue;
      }
      const lastFailure = failure && (await sendAlone(part[0]!));
      if (lastFailure) return lastFailure;
      if (!failure) step *= 2;
      done += part.length;
    }
    return undefined;
  }

  /** Pushes refs with the history that they need. `unfit` says that this is too much for one push. */
  async #tryPush(pushes: readonly RefPush[], atomic = false): Promise<Outcome | "unfit"> {
    const bytes = Number((await this.#listUnsent(["--objects", "--disk-usage"], tipsOf(pushes)))[0] ?? 0);
    if (bytes > this.#nextBytes) return "unfit";
    const isSmall = bytes < SMALL_PUSH_BYTES;
    const failure = await this.server.push(pushes, { atomic, retry: isSmall });
    if (failure?.kind === "too-large" && bytes > 0) {
      this.#maxBytes = this.#nextBytes = bytes * 0.75;
    } else if (failure?.kind === "cut" && !isSmall) {
      this.#nextBytes = bytes / 2;
    } else {
      // The cause of a cut may have been the network, so the size creeps up again.
      this.#nextBytes = Math.min(this.#maxBytes, this.#nextBytes * 1.1);
      return failure;
    }
    return "unfit";
  }

  /** Pushes one object, which cannot be split any further. */
  async #pushAlone(id: string): Promise<Outcome> {
    const failure = await this.server.push([toUpload(id)]);
    if (!failure) return undefined;
    const bytes = Number(await this.git.text(["cat-file", "-s", id]));
    const mayBeSize = failure.kind === "too-large" || (failure.kind === "cut" && bytes >= SMALL_PUSH_BYTES);
    const advice = `The server does not accept object ${id} (${formatSize(bytes)}) even in a push of its own. Raise its limit, or move large files to LFS with "lfsBiggerThan", or drop them with "stripBlobsBiggerThan".`;
    if (haveChecksTimedOut(failure.said))
      return {
        ...failure,
        advice: `The server's checks time out even on object ${id} alone. Turn its push rules off for this push.`,
      };
    return mayBeSize ? { ...failure, advice } : failure;
  }

  /** Runs `git rev-list` over what `tips` reach and the server lacks. */
  async #listUnsent(flags: string[], tips: readonly string[]): Promise<string[]> {
    if (tips.length === 0) return [];
    const sent = await existingObjects(this.git, this.server.refs.values());
    return this.git.list(["rev-list", ...flags, "--stdin"], { input: [...tips, ...[...sent].map((id) => `^${id}`)] });
  }
}

function tipsOf(pushes: readonly RefPush[]): string[] {
  return pushes.flatMap(({ id }) => id ?? []);
}

function toUpload(id: string): RefPush {
  return { ref: UPLOADS + id, id };
}
