import type { Refs } from "../git/refs.js";
import type { Remote } from "../git/remote.js";

/** The server that a push goes to. */
export interface OpenedRemote {
  readonly remote: Remote;
  /** The same server, named in a way that git-lfs understands. */
  readonly lfsRemote: Remote;
  readonly refs: Refs;
}

export interface RefPush {
  readonly ref: string;
  /** Undefined deletes the ref. */
  readonly id: string | undefined;
  /** For a push that is no fast-forward: the id that the server must still have there. */
  readonly replaces?: string;
}

export interface PushPlan {
  /** The state comes last. */
  readonly pushes: readonly RefPush[];
  readonly deletions: readonly RefPush[];
  /** The refs at which the server has work that a push would overwrite. */
  readonly blocked: readonly string[];
}
