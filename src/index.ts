// Everything here is a promise to users: add to it sparingly, and take nothing away.

export { initConfig, type InitOptions } from "./core/config/init.js";
export type { ConfigInput, RepoInput } from "./core/config/schema.js";
export { type ErrorCode, MergeReposError } from "./lib/errors.js";
export type { Hook, HookBlob, HookCommit, HookContext, Hooks, HookTag } from "./core/hooks/hooks.js";
export { analyzeSources } from "./commands/analyze.js";
export { type ExportOptions, exportRepos } from "./commands/export.js";
export { cutOver, type CutoverOptions } from "./commands/cutover.js";
export { initFromOrganisation, type OrganisationOptions } from "./commands/init.js";
export { lookupHashes } from "./commands/lookup.js";
export { type MergeOptions, mergeRepos } from "./commands/merge.js";
export { pushMerge, type PushOptions } from "./commands/push.js";
export { type SyncOptions, syncRepos } from "./commands/sync.js";
export { testMerge, type TestOptions } from "./commands/test.js";
export type { CommonOptions } from "./core/session.js";
export { verifyMerge } from "./commands/verify.js";
export type { Silence } from "./lib/git/network/silence.js";
export { checklistMarkdown } from "./features/report/checklist.js";
export type { Analysis, Decision, Setting } from "./features/analyze/analysis.js";
export type { TestedRepo, TestReport, TestRun } from "./features/builds/test-report.js";
export type { ExportedRepo, ExportReport } from "./features/export/export-report.js";
export type { CutoverRepo, CutoverReport } from "./features/cutover/cutover-report.js";
export type { ProgressEvent } from "./lib/progress.js";
export type { PushResult, Report, SyncReport, TodoItem, Verification, VerifyResult } from "./core/report/report.js";
export type { LookupResult } from "./core/state/lookup.js";

export { formatDate, type GitDate, parseDate } from "./lib/stream/identity.js";
export { parseStream } from "./lib/stream/parse-stream.js";
export type {
  Blob,
  Checkpoint,
  Commit,
  FileChange,
  Identity,
  Progress,
  Reset,
  StreamRecord,
  Tag,
} from "./lib/stream/records.js";
export { writeStream } from "./lib/stream/write-stream.js";
export { toBytes, toText } from "./lib/text/bytes.js";
