// Everything here is a promise to users: add to it sparingly, and take nothing away.

export { initConfig, type InitOptions } from "./config/init.js";
export type { ConfigInput, RepoInput } from "./config/schema.js";
export { type ErrorCode, MergeReposError } from "./errors.js";
export type { Hook, HookBlob, HookCommit, HookContext, Hooks, HookTag } from "./hooks/hooks.js";
export { analyzeSources } from "./commands/analyze.js";
export { lookupHashes } from "./commands/lookup.js";
export { type MergeOptions, mergeRepos } from "./commands/merge.js";
export { pushMerge, type PushOptions } from "./commands/push.js";
export { type SyncOptions, syncRepos } from "./commands/sync.js";
export type { CommonOptions } from "./runtime/session.js";
export { verifyMerge } from "./commands/verify.js";
export type { Silence } from "./git/silence.js";
export { checklistMarkdown } from "./report/checklist.js";
export type { Analysis, Decision, Setting } from "./report/analysis.js";
export type { ProgressEvent } from "./runtime/progress.js";
export type { PushResult, Report, SyncReport, TodoItem, Verification } from "./report/report.js";
export type { LookupResult } from "./state/lookup.js";

export { formatDate, type GitDate, parseDate } from "./stream/identity.js";
export { parseStream } from "./stream/parse-stream.js";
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
} from "./stream/records.js";
export { writeStream } from "./stream/write-stream.js";
export { toBytes, toText } from "./text/bytes.js";
