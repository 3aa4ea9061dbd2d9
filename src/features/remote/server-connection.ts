import { isOwnRef, plainName, usualName } from "../../core/state/server-refs.js";
import { STATE_REF } from "../../core/state/state.js";
import { hasOtherHashFunction } from "../../lib/git/network/remote-errors.js";
import { listRemoteRefs } from "../../lib/git/network/remote.js";
import type { Refs } from "../../lib/git/refs/refs.js";
import type { Sending } from "./inner-view.js";
import { hashFunctionError, type PushFailure, readPushFailure } from "./push-failure.js";
import type { OpenedRemote, RefPush } from "./push-plan.js";
import { type PushMode, runPush } from "./run-push.js";

/** Makes single pushes, each only if the server's refs are still as they were planned against. */
export class ServerConnection {
  /** The pushes that have set a ref. */
  batches = 0;
  readonly #refs: Map<string, string>;
  /** Whether merge-repos' own refs go on branches and tags. */
  #usesPlainNames: boolean;

  constructor(
    private readonly sending: Sending,
    private readonly server: OpenedRemote,
  ) {
    this.#refs = new Map(server.refs);
    this.#usesPlainNames = !server.refs.has(STATE_REF) && [...server.refs.keys()].some((ref) => usualName(ref) !== ref);
  }

  /** The server's refs, with what has been pushed so far. */
  get refs(): Refs {
    return this.#refs;
  }

  /** The name that a ref has, or would get, on this server. */
  nameOf(ref: string): string {
    const plain = plainName(ref);
    return !this.#refs.has(ref) && (this.#usesPlainNames || this.#refs.has(plain)) ? plain : ref;
  }

  /** Returns why the push failed, if it did. */
  async push(pushes: readonly RefPush[], mode: PushMode = {}): Promise<PushFailure | undefined> {
    const failure = await this.#pushOnce(pushes, mode);
    const mayTakeOnlyPlainNames =
      failure?.kind === "refused" &&
      !this.#usesPlainNames &&
      !this.#refs.has(STATE_REF) &&
      pushes.every(({ ref, id }) => id && isOwnRef(ref));
    if (!mayTakeOnlyPlainNames) return failure;
    this.#usesPlainNames = true;
    const second = await this.#pushOnce(pushes, mode);
    if (second && second.kind !== "refused") return second;
    this.#usesPlainNames = false;
    if (second) return failure;

    // The refusal may have been one of the moment. Only a server that repeats it gets the state on a branch.
    const third = await this.#pushOnce(pushes, mode, true);
    this.#usesPlainNames = third?.kind === "refused";
    if (!this.#usesPlainNames)
      await this.#pushOnce(
        pushes.map(({ ref }) => ({ ref: plainName(ref), id: undefined })),
        mode,
        true,
      );
    return this.#usesPlainNames ? undefined : third;
  }

  async #pushOnce(all: readonly RefPush[], mode: PushMode, asNamed = false): Promise<PushFailure | undefined> {
    const pushes = all
      .map(({ ref, id }) => ({ ref: asNamed ? ref : this.nameOf(ref), id }))
      .filter(({ ref, id }) => this.#refs.get(ref) !== id);
    if (pushes.length === 0) return undefined;
    const output = await runPush(this.sending, { ...this.server, refs: this.#refs }, pushes, mode);
    const failure = output === undefined ? undefined : await this.#findFailure(pushes, output);
    if (failure) return failure;
    for (const push of pushes) this.#record(push);
    if (pushes.some(({ id }) => id)) this.batches++;
    return undefined;
  }

  /** A push that git calls failed may have arrived in part, or whole if only the answer was lost. */
  async #findFailure(pushes: readonly RefPush[], output: string): Promise<PushFailure | undefined> {
    // An empty repository lists no id that would have shown this earlier.
    if (hasOtherHashFunction(output)) throw hashFunctionError(this.sending.git.format);
    const now = await listRemoteRefs(this.server.reader, this.sending.git.dir);
    const missing = pushes.filter(({ ref, id }) => now.get(ref) !== id);
    const moved = missing.flatMap(({ ref }) => (now.get(ref) === this.#refs.get(ref) ? [] : ref));
    if (moved.length > 0) return { kind: "other", refused: [], said: "", moved };
    for (const { ref } of pushes) this.#record({ ref, id: now.get(ref) });
    return missing.length > 0 ? readPushFailure(output) : undefined;
  }

  #record({ ref, id }: RefPush): void {
    if (id) this.#refs.set(ref, id);
    else this.#refs.delete(ref);
  }
}
