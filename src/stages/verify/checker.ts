import type { Config } from "../../config/config.js";
import { MergeReposError } from "../../errors.js";
import type { Git } from "../../git/git.js";
import type { Refs } from "../../git/refs.js";
import type { OpenedSource } from "../open/open-source.js";
import type { RawHistory } from "../read/read-commits.js";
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

/** One source as it is being checked. */
export interface CheckedSource {
  source: OpenedSource;
  record: StoredSource;
  map: CommitMap;
  history: RawHistory;
}

const MOST_FAULTS = 20;

/** What all the checks share, and what they find. */
export class Checker {
  readonly notCompared = new Set<string>();
  readonly nesting: Nesting;
  /** The ids that the state claims for the timeline, by rank. */
  readonly timeline: string[];
  readonly #faults: Fault[] = [];

  constructor(
    readonly config: Config,
    readonly output: Git,
    readonly refs: Refs,
    readonly stored: StoredState,
    /** What runs before this one made is taken as checked. */
    readonly firstRun: number,
  ) {
    this.nesting = nestingOf(stored.state.sources);
    this.timeline = timelineOf(stored.maps);
  }

  fault(fault: Fault): void {
    if (this.#faults.push(fault) >= MOST_FAULTS) this.throwIfFaulty();
  }

  /** Says what could not be compared for a source. */
  skip({ record }: CheckedSource, what: string): void {
    this.notCompared.add(`${record.name}: ${what}`);
  }

  throwIfFaulty(): void {
    const faults = this.#faults;
    if (faults.length === 0) return;
    const lines = faults.map(({ repo, message }) => `\n  ${repo ? `${repo}: ` : ""}${message}`);
    const found = `${faults.length >= MOST_FAULTS ? "at least " : ""}${formatCount(faults.length, "fault")}`;
    throw new MergeReposError("verify", `The output does not match the sources (${found}):${lines.join("")}`, {
      repo: faults[0]!.repo,
      faults,
    });
  }
}
