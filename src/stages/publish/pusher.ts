import { chunks } from "../../collections.js";
import { MergeReposError } from "../../errors.js";
import type { Git } from "../../git/git.js";
import { existingObjects } from "../../git/read-objects.js";
import type { Refs } from "../../git/refs.js";
import type { Remote } from "../../git/remote.js";
import { formatSize } from "../../text/display.js";
import type { RefPush } from "../../model/push.js";

/** Parts of a large push wait under these refs, which is also how a later push knows what has arrived. */
const UPLOADS = "refs/merge-repos/upload/";
/** Half of GitHub's limit, as the size on disk only estimates the size on the wire. */
const BATCH_BYTES = 1024 ** 3;
/** Keeps a command line short enough for Windows. */
const REFS_PER_PUSH = process.platform === "win32" ? 150 : 1000;
const TOO_LARGE = /maximum allowed size|(error:|HTTP) 413/;

/** Sends refs in pushes that the server takes, making them smaller whenever it says that one is too large. */
export class Pusher {
  batches = 0;
  #limit = BATCH_BYTES;
  #atomic = true;
  /** Objects that the remote has, with all that they reach. */
  #sent = new Set<string>();
  readonly #uploads: Set<string>;

  constructor(
    private readonly git: Git,
    private readonly remote: Remote,
    private readonly remoteRefs: Refs,
    private readonly onProgress: (done: number, total: number) => void,
  ) {
    this.#uploads = new Set([...remoteRefs.keys()].filter((ref) => ref.startsWith(UPLOADS)));
  }

  /** The last refs, as many as fit in one push, move together or not at all. */
  async send(pushes: RefPush[]): Promise<void> {
    this.#sent = await existingObjects(this.git, this.remoteRefs.values());
    for (const group of [...chunks(pushes.toReversed(), REFS_PER_PUSH)].map((part) => part.reverse()).reverse()) {
      const tips = group.flatMap(({ id }) => id ?? []);
      if (await this.#tryPush(tips, group)) continue;
      await this.#uploadCommits(tips);
      await this.#push(group);
    }
    for (const refs of chunks([...this.#uploads], REFS_PER_PUSH))
      await this.#push(refs.map((ref) => ({ ref, id: undefined })));
  }

  async #uploadCommits(tips: string[]): Promise<void> {
    const rows = await this.#listUnsent(["--topo-order", "--reverse", "--parents"], tips);
    const commits = rows.map((row) => row.split(" ") as [string, ...string[]]);
    const headsOf = (part: typeof commits): string[] => {
      const parents = new Set(part.flatMap((commit) => commit.slice(1)));
      return part.map(([id]) => id).filter((id) => !parents.has(id));
    };
    await this.#upload(
      commits,
      headsOf,
      ([id]) => this.#uploadFilesFirst(id),
      (done) => this.onProgress(done, commits.length),
    );
  }

  /** One commit can be too large by itself, as the first of an imported project often is. */
  async #uploadFilesFirst(commit: string): Promise<void> {
    const blobs = await this.#listUnsent(
      ["--objects", "--no-object-names", "--filter=object:type=blob", "--filter-provided-objects"],
      [commit],
    );
    await this.#upload(
      blobs,
      (part) => part,
      (blob) => this.#pushAlone(blob),
    );
    await this.#pushAlone(commit);
  }

  /** Sends commits or blobs in order, in batches that are halved until they fit and doubled while they do. */
  async #upload<T>(
    units: T[],
    headsOf: (part: T[]) => string[],
    sendAlone: (unit: T) => Promise<void>,
    onDone?: (done: number) => void,
  ): Promise<void> {
    for (let done = 0, step = units.length; done < units.length; onDone?.(done)) {
      const part = units.slice(done, done + step);
      const [only] = part;
      const heads = headsOf(part);
      if (heads.length <= REFS_PER_PUSH && (await this.#tryPush(heads, heads.map(toUpload)))) step *= 2;
      else if (only !== undefined && part.length === 1) await sendAlone(only);
      else {
        step = Math.ceil(part.length / 2);
        continue;
      }
      done += part.length;
    }
  }

  /** Pushes what `tips` reach, unless that is too large for one push. Returns whether it did. */
  async #tryPush(tips: string[], pushes: RefPush[]): Promise<boolean> {
    const bytes = Number((await this.#listUnsent(["--objects", "--disk-usage"], tips))[0] ?? 0);
    if (bytes > this.#limit) return false;
    try {
      await this.#push(pushes);
      return true;
    } catch (error) {
      if (!isTooLarge(error)) throw error;
      this.#limit = bytes * 0.75;
      return false;
    }
  }

  /** Pushes one object, which cannot be split any further. */
  async #pushAlone(id: string): Promise<void> {
    await this.#push([toUpload(id)]).catch(async (error: unknown) => {
      if (!isTooLarge(error)) throw error;
      const bytes = formatSize(Number(await this.git.text(["cat-file", "-s", id])));
      throw new MergeReposError(
        "push",
        `The server does not take object ${id} (${bytes}) even by itself. Raise its limit, or drop large files with "stripBlobsBiggerThan".`,
      );
    });
  }

  async #push(pushes: RefPush[]): Promise<void> {
    const leases = pushes.flatMap(({ ref, replaces }) => (replaces ? `--force-with-lease=${ref}:${replaces}` : []));
    const flags = ["--porcelain", "--no-follow-tags", "--no-signed", "--recurse-submodules=no", ...leases];
    try {
      await this.remote.run(
        this.git.dir,
        ["push", ...flags, ...(this.#atomic ? ["--atomic"] : [])],
        pushes.map(refspec),
      );
    } catch (error) {
      if (!this.#atomic || !(error instanceof MergeReposError && error.message.includes("support --atomic")))
        throw error;
      this.#atomic = false;
      return this.#push(pushes);
    }
    if (pushes.some(({ id }) => id)) this.batches++;
    for (const { ref, id } of pushes) {
      if (id) this.#sent.add(id);
      if (id && ref.startsWith(UPLOADS)) this.#uploads.add(ref);
    }
  }

  /** Runs `git rev-list` over what `tips` reach and the server lacks. */
  #listUnsent(flags: string[], tips: string[]): Promise<string[]> {
    if (tips.length === 0) return Promise.resolve([]);
    return this.git.list(["rev-list", ...flags, "--stdin"], {
      input: [...tips, ...[...this.#sent].map((id) => `^${id}`)],
    });
  }
}

function toUpload(id: string): RefPush {
  return { ref: UPLOADS + id, id };
}

/** A command line cannot carry bytes that are not UTF-8, so a pattern stands in for that part of a name. */
function refspec({ ref, id = "" }: RefPush): string {
  const pattern = ref.replace(/[\udc80-\udcff](.*[\udc80-\udcff])?/u, "*");
  return pattern === ref ? `${id}:${ref}` : `${pattern}:${pattern}`;
}

function isTooLarge(error: unknown): boolean {
  return error instanceof MergeReposError && TOO_LARGE.test(error.message);
}
