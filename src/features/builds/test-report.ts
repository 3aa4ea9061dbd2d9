import type { Warning } from "../../core/warning.js";

export type TestStatus = "passed" | "failed" | "skipped";

/** What `merge-repos test` found. It is what `--json` prints. */
export interface TestReport {
  /** False exactly if a project passed before the merge and fails after it. */
  ok: boolean;
  /** The branch that was tested, and its commit. */
  defaultBranch: string;
  head: string;
  /** The folder with all logs. It stays after the run. */
  logs: string;
  repos: TestedRepo[];
  warnings: Warning[];
}

export interface TestedRepo {
  name: string;
  /** The source's commit that was tested. An empty source has none. */
  commit?: string;
  before: TestStatus;
  after: TestStatus;
  runs: Record<"before" | "after", TestRun>;
}

/** One project's commands in one checkout. */
export interface TestRun {
  status: TestStatus;
  /** All that were to run, in order, as a shell would take them. */
  commands: string[];
  seconds: number;
  /** Why it failed or was skipped, as a sentence. */
  reason?: string;
  /** The log's path. If a command at the root failed, it is that command's log. */
  log?: string;
  /** The last lines of the log of a failure. */
  tail?: string[];
}

export function broke({ before, after }: Pick<TestedRepo, "before" | "after">): boolean {
  return before === "passed" && after === "failed";
}
