import { groupBy } from "../../lib/collections.js";
import { MergeReposError } from "../../lib/errors.js";
import type { ObjectFormat } from "../../lib/git/format/object-id.js";
import { haveChecksTimedOut, isTooLarge, isTransient } from "../../lib/git/network/remote-errors.js";
import { HEADS, NOTES, REPLACE } from "../../lib/git/refs/refs.js";
import { formatList } from "../../lib/text/display.js";
import { shortRef } from "../../lib/text/ref-name.js";

export interface PushFailure {
  /** A push is `too-large` for a limit on size or on the time of checks. It is `cut` by a dropped connection or a server error, and `refused` if the server says no to its refs. */
  readonly kind: "too-large" | "cut" | "refused" | "other";
  /** The refs that were refused for their own sake, and not because an atomic push failed. */
  readonly refused: readonly { ref: string; reason: string }[];
  /** All else that git and the server said. */
  readonly said: string;
  /** The refs that someone else has changed since the push was planned, if that is why it failed. */
  readonly moved?: readonly string[];
  /** What to try before the step that fits every failure. */
  readonly advice?: string;
}

/** A line of `git push --porcelain`: the outcome, the refspec, and for a failure, a summary and perhaps a reason. */
const STATUS_LINE = /^([ +*=!-]) \S*?:(refs\/\S+) (?:\[([^\]]+)\](?: \((.*)\))?)?/;

export function readPushFailure(output: string): PushFailure {
  const lines = output.split("\n");
  const refused = lines.flatMap((line) => {
    const [, outcome, ref, summary, reason = summary] = STATUS_LINE.exec(line) ?? [];
    return outcome === "!" && !/^atomic (push|transaction) fail/.test(reason ?? "")
      ? { ref: ref!, reason: reason ?? "" }
      : [];
  });
  const said = lines.filter(
    (line) => !STATUS_LINE.test(line) && !/^(Done|To .*|error: failed to push some refs .*)$/.test(line),
  );
  const kind =
    isTooLarge(output) || haveChecksTimedOut(output)
      ? "too-large"
      : isTransient(output)
        ? "cut"
        : refused.length > 0
          ? "refused"
          : "other";
  return { kind, refused, said: said.join("\n") };
}

/** How many refs the server says that it takes in one push, if it does. */
export function statedRefLimit({ said }: PushFailure): number | undefined {
  return Number(/more than (\d+) (branch|tag|ref)/i.exec(said)?.[1]) || undefined;
}

/** Since git 3.0, a new repository uses SHA-256 unless it is told otherwise. */
export function hashFunctionError(format: ObjectFormat): MergeReposError {
  return new MergeReposError(
    "push",
    `The output uses ${format} hashes, and the remote does not. Nothing was pushed. Push to a repository that was created with "git init --bare --object-format=${format}", or with that object format on the forge.`,
  );
}

export function movedError(moved: readonly string[]): MergeReposError {
  const message = `Someone changed ${formatList(moved)} on the remote during the push. Run the same command again.`;
  return new MergeReposError("push", message, { moved });
}

export function isRefusalOf(ref: string | undefined, { refused }: PushFailure): boolean {
  return refused.some((each) => each.ref === ref);
}

/** `head` is the branch that the run was pushed to. */
export function pushError(failure: PushFailure, head?: string, command = "sync"): MergeReposError {
  const { kind, refused, said, moved, advice } = failure;
  if (moved) return movedError(moved);
  const refusals = [...groupBy(refused, ({ reason }) => reason)].map(([reason, group]) => {
    const refs = group.map(({ ref }) => ref);
    return `The server refused ${formatList(refs, 10)}: ${reason}.`;
  });
  const isRefused = (prefix: string): boolean =>
    refused.length > 0 && refused.every(({ ref }) => ref.startsWith(prefix));
  const deniesForce = /non-fast-forward|force[- ]push/i.test([...refusals, said].join("\n"));
  const lacksWorkflows = /without .?workflows?.? (scope|permission)/.test([...refusals, said].join("\n"));
  const message = [
    ...(kind === "cut" || refusals.length === 0 ? ["git push failed."] : refusals),
    said && said.replace(/^/gm, "  "),
    advice,
    lacksWorkflows &&
      'The token may not change .github/workflows on any branch. Give it the "workflow" scope, or write permission for "Workflows". The GITHUB_TOKEN of a job cannot have that, so use the token of a GitHub App or of a user, or a deploy key.',
    isRefused(HEADS) &&
      deniesForce &&
      "If the server forbids force-pushes, delete that branch on the server. The next push creates it again.",
    isRefused(NOTES) &&
      'If the server does not accept notes, set "notes": false, and delete that ref in any output that you push from.',
    isRefused(REPLACE) &&
      'If the server does not accept replace refs, remove "replaceRefs", and delete them in any output that you push from.',
    "Push again once that is fixed: what has arrived is not sent twice.",
    head &&
      isRefusalOf(head, failure) &&
      !deniesForce &&
      !lacksWorkflows &&
      `If ${shortRef(head)} is protected, "merge-repos ${command} --branch NAME" goes through a pull request from another branch.`,
  ];
  return new MergeReposError("push", message.filter(Boolean).join("\n"), { refused, said });
}
