const FORBIDDEN = /[\0-\x20\x7f~^:?*[\\]|\.\.|@\{|\/\/|^\/|[/.]$|(^|\/)\.|\.lock(\/|$)/;

/** Whether `git check-ref-format` accepts a full name such as `refs/heads/main`. */
export function isValidRef(ref: string): boolean {
  return !FORBIDDEN.test(ref);
}

/** A ref's name without its first two parts: `main` for `refs/heads/main`. */
export function shortRef(ref: string): string {
  return ref.slice(ref.indexOf("/", "refs/".length) + 1);
}
