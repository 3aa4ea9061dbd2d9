import type { Config } from "../../core/config/config.js";
import type { Original } from "../../core/model/history.js";
import type { CommitMap } from "../../core/state/commit-maps.js";
import { type Quirks, quirksOf } from "../../core/state/format-one.js";
import { type Layout, Layouts } from "../../core/state/layouts.js";
import type { StateIndex } from "../../core/state/state-index.js";
import { firstImportOf, type StoredSource, type StoredStandIn } from "../../core/state/state.js";
import { groupBy } from "../../lib/collections.js";
import { MergeReposError } from "../../lib/errors.js";
import type { Refs } from "../../lib/git/refs/refs.js";
import type { Git } from "../../lib/git/run/git.js";
import { formatCount, quote } from "../../lib/text/display.js";
import { type Nesting, nestingOf } from "../../lib/text/paths.js";
import { SHAPE_PROMISES, type ShapePromises } from "./shape-promises.js";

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
  readonly layouts: Layouts;
  /** What all branches and tags point at, and the tips of squashed pull requests. */
  readonly tips: readonly string[];
  /** The ids that the state claims for the timeline, by rank. */
  readonly timeline: string[];
  /** The same, with the exported commits that lie between those. */
  readonly baseAt: (rank: number) => string | undefined;
  /** By the left-out image that they stand in for. */
  readonly standIns: ReadonlyMap<string, readonly StoredStandIn[]>;
  /** What to do about anything that a source has and the output lacks. */
  readonly howToCatchUp: string;
  readonly #faults: Fault[] = [];

  constructor(
    readonly config: Config,
    readonly output: Git,
    readonly refs: Refs,
    readonly stored: StateIndex,
    /** The number of the first run to check. What earlier runs made is taken as right. */
    readonly firstRun: number,
    /** True for `verify`, which also does the comparisons that would slow down every run. */
    readonly isThorough: boolean,
    /** The branch of a pull request that has later runs. */
    waitingBranch?: string,
  ) {
    this.howToCatchUp = waitingBranch
      ? `An update waits in the pull request from ${quote(waitingBranch)}. Merge that, or add to it with "merge-repos sync --branch".`
      : "Run with --update to bring it in.";
    this.standIns = groupBy(stored.standIns, ({ image }) => image);
    this.promises = SHAPE_PROMISES[config.history];
    this.layouts = new Layouts(stored.state.sources, stored.maps, stored.state.runs);
    this.tips = stored.liveTips(refs);
    this.nesting = nestingOf(stored.state.sources);
    this.timeline = stored.timeline().map(({ to }) => to);
    const between = new Map(stored.exported.map(({ entry }) => [entry.rank, entry.to]));
    this.baseAt = (rank) => this.timeline[rank] ?? between.get(rank);
  }

  fault(fault: Fault): void {
    if (this.#faults.push(fault) >= MAX_FAULTS) this.throwIfFaulty();
  }

  /** Says what could not be compared for a source. */
  skip({ record }: CheckedSource, what: string): void {
    this.notCompared.add(`${record.name}: ${what}`);
  }

  /** Says what the check of a single run does not compare. */
  leaveToVerify(what: string, checked?: CheckedSource): void {
    if (!this.isThorough)
      this.notCompared.add(`${checked ? `${checked.record.name}: ` : ""}${what} ("merge-repos verify" compares that)`);
  }

  quirks(run: number): Quirks {
    return quirksOf(this.stored.state.runs[run]);
  }

  /** The folders of the sources that had been imported by a run: as that run had them, or as one of its commits or bases has. */
  layoutIn(run: number, commit?: string): Layout {
    const layout = commit ? this.layouts.of(commit, this.layouts.inRun(run)) : this.layouts.inRun(run);
    const later = this.stored.state.sources.filter((source) => firstImportOf(source).run > run);
    return later.length === 0
      ? layout
      : new Map([...layout].filter(([name]) => !later.some((source) => source.name === name)));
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
