import type { OnStep } from "../../runtime/progress.js";
import type { OpenedSource } from "../open/open-source.js";
import type { HookRunner } from "../../config/hooks.js";
import type { RuleUsage } from "./rule-usage.js";

/** What every rule needs while it works on one source. */
export interface FilterContext {
  source: OpenedSource;
  hooks: HookRunner;
  usage: RuleUsage;
  onStep: OnStep;
  /** The tip that the source's first run took. Its paths are the final ones, so that updates leave old commits alone. */
  firstTip: string;
}
