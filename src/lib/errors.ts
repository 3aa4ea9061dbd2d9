export type ErrorCode =
  | "usage"
  | "config"
  | "git"
  | "source"
  | "output"
  | "refs"
  | "filter"
  | "hook"
  | "stream"
  | "verify"
  | "refused"
  | "conflict"
  | "push"
  | "system"
  | "interrupted";

/** An expected failure. Its message says what happened, where, and what to do next. */
export class MergeReposError extends Error {
  override readonly name = "MergeReposError";

  constructor(
    readonly code: ErrorCode,
    message: string,
    readonly details: Record<string, unknown> = {},
  ) {
    super(message);
  }
}

/** Thrown for a wrong value by code that does not know where it is written. The caller adds that place. */
export class BadValue extends Error {}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The code of a failed system call, such as `ENOENT`. Any other error gives undefined. */
export function systemCode(error: unknown): string | undefined {
  return error instanceof Error && "syscall" in error ? (error as NodeJS.ErrnoException).code : undefined;
}

/** Runs `work`, and puts the repo's name before the message of any expected failure. */
export async function inRepo<T>(name: string, work: () => T | Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    if (!(error instanceof MergeReposError) || "repo" in error.details) throw error;
    throw new MergeReposError(error.code, `${name}: ${error.message}`, { repo: name, ...error.details });
  }
}
