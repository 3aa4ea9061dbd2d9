import type { Config } from "../../config/config.js";
import { MergeReposError } from "../../errors.js";
import type { Git } from "../../git/git.js";
import type { Refs } from "../../git/refs.js";
import type { Original } from "../../model/history.js";
import { SHAPE_PROMISES, type ShapePromises } from "./shape-promises.js";
import { type CommitMap, type StoredState, type StoredSource, timelineOf } from "../../state/state.js";
import { formatCount } from "../../text/display.js";
import { type Nesting, nestingOf } from "../../text/paths.js";

export interface Fault {
  repo?: string;
  /** The output's commit, or the source's if it has no image. */
  commit?: string;
  path?: string;
  message: string;
}

/** One source, with what the state claims about it. */
export interface CheckedSource extends Original {
  readonly record: StoredSource;
  readonly map: CommitMap;
}

const MAX_FAULTS = 20;

/** What all the checks share, and what they find. */
export class Checker {
  readonly notCompared = new Set<string>();
  readonly nesting: Nesting;
  readonly promises: ShapePromises;
  /** The ids that the state claims for the timeline, by rank. */
  readonly timeline: string[];
  readonly #faults: Fault[] = [];

  constructor(
    readonly config: Config,
    readonly output: Git,
    readonly refs: Refs,
    readonly stored: StoredState,
    /** The number of the first run to check. What earlier runs made is taken as right. */
    readonly firstRun: number,
  ) {
    this.promises = SHAPE_PROMISES[config.history];
    this.nesting = nestingOf(stored.state.sources);
    this.timeline = timelineOf(stored.maps);
  }

  fault(fault: Fault): void {
    if (this.#faults.push(fault) >= MAX_FAULTS) this.throwIfFaulty();
  }

  /** Says what could not be compared for a source. */
  skip({ record }: CheckedSource, what: string): void {
    this.notCompared.add(`${record.name}: ${what}`);
  }

  throwIfFaulty(): void {
    const faults = this.#faults;
    if (faults.length === 0) return;
    const lines = faults.map(({ repo, message }) => `\n  ${repo ? `${repo}: ` : ""}${message}`);
    const found = `${faults.length >= MAX_FAULTS ? "at least " : ""}${formatCount(faults.length, "fault")}`;
    throw new MergeReposError("verify", `The output does not match the sources (${found}):${lines.join("")}`, {
      repo: faults[0]?.repo,
      faults,
    });
  }
}
