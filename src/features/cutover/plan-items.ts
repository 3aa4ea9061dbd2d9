import { shortHash } from "../../lib/text/display.js";
import type { Item, PullRequest } from "../forge/model/forge.js";
import { byMark, FAREWELL, keyOf, type Mark, readMark, repoKey, withMark } from "./marks.js";
import { commentsOn, type Wishes } from "./model.js";
import type { Planner } from "./planner.js";

/** Plans the issues. Returns the open ones that stay behind. */
export function planIssues(planner: Planner, { transfer }: Wishes): Item[] {
  const { old, draft } = planner;
  const copies = byMark(draft.monorepo.issues);
  const left: Item[] = [];
  for (const issue of old.issues) {
    const key = keyOf(old.repo, "issue", issue.number);
    const copy = copies.get(key);
    if (!copy && transfer && !issue.closed) {
      // The mark goes with the issue, and is then the only trace of its old number.
      const marked = withMark(issue.body, { key, pending: "unfinished" });
      const body = marked.length <= planner.passage.to.maxBody ? marked : issue.body;
      if (body !== marked) planner.notice("transfer-unmarked", issue.url);
      planner.file(issue);
      planner.add(key, { type: "transfer", issue, body });
      continue;
    }
    if (issue.confidential) {
      planner.notice("confidential-left", issue.url);
      if (!issue.closed && !copy) left.push(issue);
      continue;
    }
    const mark: Mark = { key, pending: issue.closed ? "unclosed" : undefined };
    const body = copy?.body ?? planner.body(issue, mark, "this issue");
    if (!copy) planner.add(key, { type: "issue", title: planner.title(issue.title), body, ...planner.file(issue) });
    const copied = byMark(copy ? commentsOn(draft.monorepo, copy) : []);
    for (const comment of commentsOn(old, issue).filter((each) => readMark(each.body)?.key !== FAREWELL)) {
      const own = keyOf(old.repo, "comment", comment.id);
      if (comment.confidential) planner.notice("confidential-left", comment.url);
      else if (!copied.has(own))
        planner.add(own, { type: "comment", on: key, body: planner.body(comment, { key: own }, "this comment") });
    }
    planFinish(planner, body, copy ?? issue);
    compareStates(planner, issue, copy);
    copies.delete(key);
  }
  // The originals of these have been moved.
  for (const [key, copy] of copies) if (key.startsWith(`${repoKey(old.repo)}/`)) planFinish(planner, copy.body, copy);
  return left;
}

/** Plans the open pull requests. Returns those that stay behind, although they have changes that the monorepo lacks. */
export function planPullRequests(planner: Planner): Item[] {
  const { old, draft } = planner;
  const copies = byMark(draft.monorepo.pulls);
  const left: Item[] = [];
  for (const pull of old.pulls) {
    const key = keyOf(old.repo, "pull", pull.number);
    const [copy, placement] = [copies.get(key), old.placements.get(pull.number)];
    compareStates(planner, pull, copy);
    if (placement?.outcome === "behind")
      draft.obstacles.push(
        `${old.name}: the monorepo lacks the commit ${shortHash(pull.commit)} of ${pull.url}. Run "merge-repos sync".`,
      );
    else if (placement?.outcome === "not-imported")
      draft.obstacles.push(
        `${old.name}: ${pull.url} is on no branch of the monorepo. Set "pullRequests": "open" in the config and run "merge-repos sync", or close it.`,
      );
    else if (copy) planFinish(planner, copy.body, { ...pull, labels: [...copy.labels, ...pull.labels] });
    else if (placement?.outcome === "placed") planPullRequest(planner, pull, placement);
    else if (placement?.outcome === "no-changes") planner.notice("pull-request-empty", pull.url);
    else left.push(pull);
  }
  for (const { url } of left) planner.notice("pull-request-left", url);
  return left;
}

/** A branch can have only one open pull request into another. Someone may have opened it, or the branch may be shared. */
function planPullRequest(
  planner: Planner,
  pull: PullRequest,
  { head, base, others }: { head: string; base: string; others: readonly string[] },
): void {
  const { old, draft } = planner;
  const key = keyOf(old.repo, "pull", pull.number);
  const what = "this pull request, which has the review so far,";
  if (others.length > 0) planner.notice("pull-request-split", pull.url);
  const alike = draft.monorepo.pulls.filter((each) => each.head === head && each.base === base);
  const joined = alike.find((each) => byMark(commentsOn(draft.monorepo, each)).has(key));
  const present = joined ?? alike.find(({ closed }) => !closed);
  const planned = draft.steps.find((step) => step.type === "pull" && step.head === head && step.base === base);
  if (present) draft.copies.set(key, present);
  if (present || planned) planner.notice("pull-request-joined", pull.url);
  if (joined) return;
  if (present || planned)
    return planner.add(key, { type: "comment", on: planned?.key ?? key, body: planner.body(pull, { key }, what) });
  const body = planner.body(pull, { key, pending: "unfinished" }, what);
  planner.add(key, {
    type: "pull",
    title: planner.title(pull.title),
    body,
    head,
    base,
    draft: pull.draft,
    ...planner.file(pull),
  });
  planFinish(planner, body, pull);
}

/** Nothing tells which of the two has changed, so neither is made to follow the other. */
function compareStates(planner: Planner, original: Item, copy: Item | undefined): void {
  if (!copy || byMark(commentsOn(planner.old, original)).has(FAREWELL)) return;
  if (original.closed !== (copy.closed || readMark(copy.body)?.pending === "unclosed"))
    planner.notice("state-differs", original.url);
}

/** The same edit does what is pending and clears that from the mark, so no later run undoes what people change. */
function planFinish(planner: Planner, body: string, filed: Pick<Item, "labels" | "milestone">): void {
  const { key, pending } = readMark(body)!;
  if (pending)
    planner.add(key, {
      type: "finish",
      on: key,
      body: withMark(body, { key }),
      close: pending === "unclosed",
      ...planner.file(filed),
    });
}
