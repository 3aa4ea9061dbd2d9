import type { ProgressEvent } from "../lib/progress.js";

export interface ProgressDisplay {
  start: () => void;
  update: (event: ProgressEvent) => void;
  /** Clears the display, so that git can prompt on the terminal. `start` may be called again afterwards. */
  stop: () => Promise<void>;
}
