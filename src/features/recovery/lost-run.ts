import type { WithWarnings } from "../../core/warning.js";

/** A commit of the default branch that is the image of a source's commit, although the state does not say so. */
export interface UnrecordedImage {
  readonly id: string;
  readonly repo: string;
  /** The source's commit. */
  readonly commit: string;
}

/** A guess at a run whose commits reached the default branch without its state. */
export interface LostRun {
  /** The default branch before the run. Undefined if the run made it. */
  readonly base: string | undefined;
  /** The commit that each source's default branch was at, by name, for the sources that had moved. */
  readonly tips: ReadonlyMap<string, string>;
  /** The commits of the default branch, one of which the run must end on. */
  readonly ends: ReadonlySet<string>;
}

export interface UnrecordedImports extends WithWarnings {
  readonly images: readonly UnrecordedImage[];
  /** The guesses at the earliest such run, the likeliest first. */
  readonly guesses: readonly LostRun[];
}
