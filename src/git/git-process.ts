import type { Readable, Writable } from "node:stream";
import type { Environment } from "./environment.js";

export interface GitOptions {
  /** A list is written as lines. */
  input?: readonly string[] | Buffer | Readable;
  config?: string[];
  env?: Environment;
  workTree?: string;
  /** Apply the user's git config, which is otherwise shut out. */
  asUser?: boolean;
  /** Apply replace refs, which are otherwise ignored. */
  replace?: boolean;
  /** Exit codes besides 0 that are answers and not failures. */
  allow?: number[];
}

export interface Exit {
  code: number;
  stderr: string;
}

export interface GitProcess {
  stdin: Writable;
  stdout: Readable;
  /** Rejects, with git's own words, if git fails. */
  exit: Promise<Exit>;
  kill: () => void;
}

/** The part of `Git` that starts a process in one repository. */
export interface GitStarter {
  readonly dir: string;
  start: (args: readonly string[], options?: GitOptions) => GitProcess;
}
