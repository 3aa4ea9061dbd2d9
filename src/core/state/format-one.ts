import type { State, StoredRun } from "./state.js";

// Format 2 only adds fields, so the schema reads a state of format 1 by their defaults. This file has all else that was
// different then. The records stay as they were written, because each later state repeats them.

/** Where the results of a run may differ from today's, and must still be accepted. */
export interface Quirks {
  /** It rewrote the hashes in links too, and recorded no conflicts: people may have merged such commits since. */
  readonly rewroteLinks: boolean;
  /** It removed every "-----BEGIN" block from a tag's message, and not only the signature. */
  readonly cutTagMessages: boolean;
  /** It applied `replaceText` to LFS pointers, and to each value of a `.gitmodules` in place of the file. */
  readonly replacedTextInMetadata: boolean;
  /** Its three-way merges followed files out of the source's folder, and it did not record which merges they were. */
  readonly mergedWholeTrees: boolean;
  /** It did not know all that a current git refuses, and so did not record those objects as flaws. */
  readonly missedFlaws: boolean;
}

export function quirksOf(run: StoredRun | undefined): Quirks {
  const isOld = run?.merges === undefined;
  return {
    rewroteLinks: isOld,
    cutTagMessages: isOld,
    replacedTextInMetadata: isOld,
    mergedWholeTrees: isOld,
    missedFlaws: isOld,
  };
}

/** A server's state, if it proves that its refs were there. Format 1 was pushed before the refs that it names. */
export function asDelivered(serverState: State | undefined): State | undefined {
  return serverState?.format === 1 ? undefined : serverState;
}
