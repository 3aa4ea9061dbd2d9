import { TAGS } from "../../git/refs.js";
import { activity, periodOf } from "../../report/activity.js";
import type { RepoReport, Report, TimelineEntry } from "../../report/report.js";
import { secondsOf } from "../../stream/identity.js";
import { formatCount } from "../../text/display.js";
import { shortRef } from "../../text/ref-name.js";
import type { Image } from "../../model/plan.js";
import type { Building } from "../../commands/build.js";
import type { Citer } from "../write/citation-rewriter.js";
import { findLeftovers } from "../hoist/find-left-to-do.js";
import type { Finished } from "../carry/carry-refs.js";
import type { IdOf } from "../write/import-commits.js";
import type { Planned, RunPlan } from "../plan/plan-history.js";

export type Description = Omit<
  Report,
  "ok" | "status" | "dryRun" | "output" | "history" | "defaultBranch" | "seconds" | "verification"
>;

const TIMELINE_ENDS = 5;

interface Done extends RunPlan {
  citer: Citer;
  idOf: IdOf;
  finished: Finished;
}

/** The part of the report that tells what was built. */
export async function describeRun(
  { plan, sources, citer, idOf, finished }: Done,
  building: Building,
): Promise<Description> {
  const { config, findings } = building;
  const head = finished.stored.state.runs.at(-1)!.tip;
  const dateOf = (source: Planned, id: string): number | undefined => {
    const commit = source.commits.get(id);
    return commit && secondsOf(commit[config.orderBy]);
  };
  const dates = sources.map((source) => {
    const { images, folded } = plan.outcomes.get(source)!;
    return [...images.keys(), ...folded.keys()].map((id) => dateOf(source, id)!);
  });
  const period = periodOf(dates.flat());

  const repos = sources.map((source, index): RepoReport => {
    const { name, dir, bytes, lfsPointers, peeled, source: opened } = source.prepared;
    const { refs, ...counts } = finished.results.get(source)!;
    warnOfRules(source, plan.outcomes.get(source)!.images);
    return {
      name,
      url: opened.config.location.shown,
      dir: dir || ".",
      branch: shortRef(opened.branch),
      ...counts,
      bytes,
      signaturesRemoved: opened.findings.signaturesRemoved,
      lfsObjects: lfsPointers.length,
      refs: refs.flatMap(({ from, to, old, new: id }) =>
        id ? { from, to, date: dateOf(source, peeled.get(old)!.id) } : [],
      ),
      activity: activity(dates[index]!, period),
    };
  });

  const { rewritten, left } = citer.citations;
  const unresolved = left.filter(({ reason }) => reason !== "unknown").length;
  if (unresolved > 0)
    findings.warn(
      "citations",
      `${formatCount(unresolved, "cited hash", "cited hashes")} could not be rewritten. The report lists them.`,
    );

  const entry = (image: Image): TimelineEntry => ({
    repo: image.source.name,
    commit: idOf(image),
    date: secondsOf(image.commit[config.orderBy]),
    subject: image.commit.message.trimStart().split("\n", 1)[0]!,
  });
  const { timeline } = plan;
  const moved = new Set(repos.flatMap(({ refs }) => refs.map(({ to }) => to)));
  const tags = [...moved].filter((ref) => ref.startsWith(TAGS)).length;
  const all = [findings, ...sources.map(({ prepared }) => prepared.source.findings)];
  return {
    head,
    commits: repos.reduce((total, repo) => total + repo.commits, 0),
    branches: moved.size - tags + Number(finished.refs.has(`refs/heads/${config.defaultBranch}`)),
    tags,
    repos,
    period,
    timeline: {
      commits: timeline.length,
      first: timeline.slice(0, TIMELINE_ENDS).map(entry),
      last: timeline.slice(TIMELINE_ENDS).slice(-TIMELINE_ENDS).map(entry),
    },
    citations: { rewritten, left },
    repairs: all.flatMap(({ repairs }) => repairs),
    warnings: all.flatMap(({ warnings }) => warnings),
    todo: await findLeftovers(
      head,
      sources.map(({ prepared }) => prepared),
      building,
    ),
  };
}

function warnOfRules({ prepared, earlier }: Planned, images: Map<string, unknown>): void {
  const { source, metadata, filtering, tags } = prepared;
  metadata.warnOfBareReferences((id) => images.has(id) || tags.has(id));
  // An update sees only some commits, so there a rule may well match nothing.
  if (!earlier) filtering.usage.warnOfUnused(source.config, source.findings);
}
