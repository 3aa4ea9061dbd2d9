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
  | "forge"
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

/** For `catch`: passes an expected failure on, with the parts that `change` gives. Any other error stays as it is. */
export function restate(
  change: (error: MergeReposError) => Partial<Pick<MergeReposError, "code" | "message" | "details">>,
): (error: unknown) => never {
  return (error) => {
    if (!(error instanceof MergeReposError)) throw error;
    const { code = error.code, message = error.message, details = error.details } = change(error);
    throw new MergeReposError(code, message, details);
  };
}

/** Runs `work`, and puts the repo's name before the message of any expected failure. */
export function inRepo<T>(name: string, work: () => T | Promise<T>): Promise<T> {
  return (async () => work())().catch(
    restate(({ message, details }) => ({ message: `${name}: ${message}`, details: { repo: name, ...details } })),
  );
}
