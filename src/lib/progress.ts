export type Stage =
  "clone" | "read" | "import" | "verify" | "push" | "export" | "list" | "copy" | "archive" | "before" | "after";

/** The progress of one stage or, if `repo` is set, of one source in that stage. */
export interface ProgressEvent {
  stage: Stage;
  repo?: string;
  /** The name of the current step, such as `trees`. */
  step?: string;
  done: number;
  /** The amount of work in all, or zero if that is not known. */
  total: number;
  finished?: boolean;
}

export type OnProgress = (event: ProgressEvent) => void;

/** Reports the progress of a step for one source. */
export type OnStep = (step: string, done?: number, total?: number) => void;
