import { NO_COMMAND } from "./test-checkout.js";
import type { TestedRepo, TestRun } from "./test-report.js";

const EMPTY: TestRun = { ...NO_COMMAND, reason: "It has no commits." };
const LOST: TestRun = {
  ...NO_COMMAND,
  status: "failed",
  reason:
    'Its folder in the monorepo no longer shows a way to test it. If that is intended, set "test" for it in the config.',
};

/** A project whose tests have gone, as when a filter drops its manifest, must not pass as one that never had any. */
export function compareRuns(
  name: string,
  source: { commit: string; run: TestRun } | undefined,
  merged = NO_COMMAND,
): TestedRepo {
  const before = source?.run ?? EMPTY;
  const after = merged.status !== "skipped" ? merged : before.status === "skipped" ? before : LOST;
  return { name, commit: source?.commit, before: before.status, after: after.status, runs: { before, after } };
}
