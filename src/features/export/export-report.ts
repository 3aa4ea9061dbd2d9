import type { Warning } from "../../core/warning.js";
import type { ErrorCode } from "../../lib/errors.js";

export interface ExportReport {
  /** False if any repo's export has stopped. `error` then has the messages of all those. */
  ok: boolean;
  error?: { code: ErrorCode; message: string };
  dryRun: boolean;
  /** Its URL without credentials, or its folder. */
  monorepo: string;
  seconds: number;
  repos: ExportedRepo[];
  warnings: Warning[];
}

export interface ExportedRepo {
  name: string;
  dir: string;
  /** `exportTo`, without credentials. */
  remote: string;
  /** In a dry run, `exported` says what a real one would do. */
  status: "exported" | "unchanged" | "stopped";
  /** Parents first: each new commit of the old repository, and the monorepo's commit that it was made `from`. */
  commits: { id: string; from: string }[];
  /** The refs that were made or moved there, with the object that each had before, if any. */
  refs: { ref: string; old: string | null; new: string }[];
  lfsObjects: number;
  error?: { code: ErrorCode; message: string };
}
