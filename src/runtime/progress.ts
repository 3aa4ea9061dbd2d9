export type Stage = "clone" | "read" | "import" | "verify" | "push";

/** How far one stage is; with `repo`, how far it is with one source. */
export interface ProgressEvent {
  stage: Stage;
  repo?: string;
  /** What is going on, such as `trees`. */
  step?: string;
  done: number;
  /** Zero if it is not known. */
  total: number;
  finished?: boolean;
}

export type OnProgress = (event: ProgressEvent) => void;

/** Reports one source's steps. */
export type OnStep = (step: string, done?: number, total?: number) => void;
