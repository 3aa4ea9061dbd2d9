import type { Readable, Writable } from "node:stream";
import type { Environment } from "./environment.js";

export interface GitOptions {
  /** What git reads on stdin. A list is written with one item on each line. */
  input?: readonly string[] | Buffer | Readable;
  /** Files in place of pipes, with which git would wait whenever this thread is busy. */
  inputFile?: string;
  outputFile?: string;
  /** Settings such as `core.ignorecase=false`, each passed with `-c`. */
  config?: readonly string[];
  env?: Environment;
  workTree?: string;
  /** Apply the user's git config, which is otherwise shut out. */
  asUser?: boolean;
  /** Apply replace refs, which are otherwise ignored. */
  replace?: boolean;
  /** GitExit codes besides 0 that are answers and not failures. */
  allow?: readonly number[];
}

export interface GitExit {
  code: number;
  stderr: string;
}

export interface GitProcess {
  /** Only for a process that was started without `input`. */
  stdin: Writable;
  stdout: Readable;
  /** Rejects if git fails, with the end of its stderr in the message. */
  exit: Promise<GitExit>;
  kill: () => void;
}

/** The part of `Git` that starts a process in one repository. */
export interface GitStarter {
  readonly dir: string;
  start: (args: readonly string[], options?: GitOptions) => GitProcess;
}
