import { warning, type Warning } from "../../core/warning.js";
import { formatList } from "../../lib/text/display.js";
import type { Item, Kind } from "../forge/model/forge.js";
import { byMark, FAREWELL, keyOf, repoKey } from "./marks.js";
import {
  type Action,
  commentsOn,
  type Contents,
  KIND_NAMES,
  type OldContents,
  type Plan,
  type Step,
  type Wishes,
} from "./model.js";
import { reasonToKeep } from "./old-repos.js";
import { planIssues, planPullRequests } from "./plan-items.js";
import { planReleases } from "./plan-releases.js";
import { type Draft, Planner } from "./planner.js";

/** What is left to do, given what both sides have. After a run that was killed, that is the rest. */
export function planCutover({ monorepo, olds }: Pick<Plan, "monorepo" | "olds">, wishes: Wishes): Plan {
  const milestones = olds.flatMap((old) => [
    ...old.milestones,
    ...[...old.issues, ...old.pulls].flatMap(({ milestone }) => milestone ?? []),
  ]);
  const draft: Draft = {
    monorepo,
    steps: [],
    copies: byMark([...monorepo.issues, ...monorepo.pulls]),
    obstacles: [],
    labels: new Set(monorepo.labels.map(({ name }) => name.toLowerCase())),
    milestones: new Map(monorepo.milestones.map((milestone) => [milestone.title.toLowerCase(), milestone])),
    openMilestones: new Set(milestones.flatMap(({ title, closed }) => (closed ? [] : title.toLowerCase()))),
  };
  const retiring: Step[] = [];
  const warnings: Warning[] = [];
  for (const old of olds) {
    const planner = new Planner(draft, old);
    for (const [kind, name] of Object.entries(KIND_NAMES))
      if (!old.repo.audience[kind as Kind]) planner.notice("turned-off", name);
    for (const label of old.labels) planner.label(label);
    for (const milestone of old.milestones) planner.milestone(milestone);
    const left = [...planIssues(planner, wishes), ...planPullRequests(planner)];
    planReleases(planner);
    const reason = wishes.archive && reasonToKeep(old);
    if (reason)
      warnings.push(
        warning("not-archived", `It is not archived, and nothing in it is closed, as ${reason}.`, old.name),
      );
    else if (wishes.archive) retiring.push(...planRetirement(planner, left));
    warnings.push(...planner.warnings);
  }
  const { steps: copying, copies, obstacles } = draft;
  if (copying.some((step) => step.type === "publish" && !step.release.draft)) {
    const message =
      "A copied release may notify those who watch the monorepo, and starts any workflow or webhook for new releases.";
    warnings.push(
      warning("release-events", `${message} Turn those off before --apply, so that nothing is published again.`),
    );
  }
  return { monorepo, olds, copying, retiring, copies, obstacles, warnings };
}

function planRetirement(planner: Planner, left: readonly Item[]): Step[] {
  const { old, draft } = planner;
  const planned = new Set(draft.steps.flatMap(({ type, key }) => (type === "transfer" ? [] : key)));
  const open = [...old.issues, ...old.pulls].flatMap((original) => {
    const key = keyOf(old.repo, original.kind, original.number);
    return !original.closed && (draft.copies.has(key) || planned.has(key)) ? { original, key } : [];
  });
  if (old.repo.archived) {
    for (const { original } of open) planner.notice("left-open", original.url);
    return [];
  }
  if (left.length > 0)
    draft.obstacles.push(
      `${old.name} cannot be archived while it has open work that cannot be copied: ${formatList(
        left.map(({ url }) => url),
        20,
      )}. Move or close these yourself, or leave out --archive.`,
    );
  const step = (key: string, action: Action): Step => ({ ...action, key, old });
  return [
    ...open.flatMap(({ original, key }) => [
      ...(byMark(commentsOn(old, original)).has(FAREWELL) ? [] : [step(key, { type: "farewell", on: key, original })]),
      step(key, { type: "close", original }),
    ]),
    ...describe(old, draft.monorepo).map((description) => step(repoKey(old.repo), { type: "describe", description })),
    step(repoKey(old.repo), { type: "archive" }),
  ];
}

function describe({ repo: { description } }: OldContents, monorepo: Contents): string[] {
  const notice = `Moved to ${monorepo.repo.url}`;
  return `${description} `.startsWith(`${notice} `) ? [] : [description ? `${notice} - ${description}` : notice];
}
