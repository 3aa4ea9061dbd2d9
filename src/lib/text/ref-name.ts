const FORBIDDEN = /[\0-\x20\x7f~^:?*[\\]|\.\.|@\{|\/\/|^\/|[/.]$|(^|\/)\.|\.lock(\/|$)/;

/** Whether `git check-ref-format` accepts a full name such as `refs/heads/main`. */
export function isValidRef(ref: string): boolean {
  return !FORBIDDEN.test(ref);
}

/** A ref's name as a branch or tag: `main` for `refs/heads/main`, and `pr/12` for the head of pull request 12. */
export function shortRef(ref: string): string {
  const number = pullRequestOf(ref);
  return number === undefined ? ref.slice(ref.indexOf("/", "refs/".length) + 1) : `pr/${number}`;
}

/** Where GitHub and GitLab keep the last commit of a pull request. */
export function pullRequestRefs(number: number): [github: string, gitlab: string] {
  return [`refs/pull/${number}/head`, `refs/merge-requests/${number}/head`];
}

/** The number of the pull request whose head this ref is, if it is one. */
export function pullRequestOf(ref: string): number | undefined {
  const digits = /^refs\/(?:pull|merge-requests)\/([1-9]\d*)\/head$/.exec(ref)?.[1];
  return digits === undefined ? undefined : Number(digits);
}
