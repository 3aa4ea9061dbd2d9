const FORBIDDEN = /[\0-\x20\x7f~^:?*[\\]|\.\.|@\{|\/\/|^\/|[/.]$|(^|\/)\.|\.lock(\/|$)/;

/** The rules of `git check-ref-format`, for a full name such as `refs/heads/main`. */
export function isValidRef(ref: string): boolean {
  return !FORBIDDEN.test(ref);
}

/** `main` for `refs/heads/main`. */
export function shortRef(ref: string): string {
  return ref.slice(ref.indexOf("/", "refs/".length) + 1);
}
