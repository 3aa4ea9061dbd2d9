import type { StoredRef } from "../state/state.js";

/** A ref that this run sets: its name and object in the source, and its name in the output. */
export type RefMove = Pick<StoredRef, "from" | "old" | "to" | "at" | "shared">;

/** What a run does with one source's branches and tags, apart from its default branch. */
export interface RefSelection {
  readonly moves: readonly RefMove[];
  /** The records of the refs that earlier runs set and this one leaves alone. */
  readonly unmoved: readonly StoredRef[];
}
