import type { OpenedSource } from "../../core/model/source.js";
import type { OnStep } from "../../lib/progress.js";
import type { RuleUsage } from "./rule-usage.js";

/** What every rule needs while it works on one source. */
export interface FilterContext {
  readonly source: OpenedSource;
  readonly usage: RuleUsage;
  readonly onStep: OnStep;
  /** Adds a warning about this source to the stage's result. */
  readonly warn: (code: string, message: string) => void;
  /** The same for a warning about some paths inside the source's folder, unless there are none. */
  readonly warnOfPaths: (code: string, paths: readonly string[], describe: (list: string) => string) => void;
}
