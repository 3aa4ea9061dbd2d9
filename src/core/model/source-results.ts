import type { FilteredHistory } from "./filtered.js";
import type { Inspection } from "./inspection.js";
import type { OpenedSource } from "./source.js";

/** What the stages that work on one source at a time returned for it, side by side. */
export interface SourceResults {
  readonly source: OpenedSource;
  readonly filtered: FilteredHistory;
  readonly inspection: Inspection;
}
