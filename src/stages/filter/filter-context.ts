import type { OpenedSource } from "../../model/source.js";
import type { OnStep } from "../../runtime/progress.js";
import type { RuleUsage } from "./rule-usage.js";

/** What every rule needs while it works on one source. */
export interface FilterContext {
  readonly source: OpenedSource;
  readonly usage: RuleUsage;
  readonly onStep: OnStep;
  /** Adds a warning about this source to the stage's result. */
  readonly warn: (code: string, message: string) => void;
}
