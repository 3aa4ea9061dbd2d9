import type { FilteredHistory } from "../../core/model/filtered.js";
import type { Run } from "../../core/model/run.js";
import type { SourceResults } from "../../core/model/source-results.js";
import type { RefUpdates, WrittenHistory } from "../../core/model/written.js";
import type { Image, Plan } from "../../core/plan/plan.js";
import type { RenamedRef, RepoReport, Report, TimelineEntry } from "../../core/report/report.js";
import { locationOf } from "../../core/state/claimed-refs.js";
import { sum } from "../../lib/collections.js";
import { HEADS, TAGS } from "../../lib/git/refs/refs.js";
import { mustGet } from "../../lib/maps.js";
import { secondsOf } from "../../lib/stream/identity.js";
import { shortRef } from "../../lib/text/ref-name.js";
import { activity, periodOf } from "./activity.js";

/** The part of the report that tells what was built. */
export type RunDescription = Pick<
  Report,
  "head" | "commits" | "branches" | "tags" | "repos" | "period" | "timeline" | "citations" | "repairs"
>;

/** How many commits the report shows from each end of the timeline. */
const TIMELINE_SAMPLE = 5;

export function describeRun(
  { config, number }: Run,
  sources: readonly SourceResults[],
  plan: Plan,
  written: WrittenHistory,
  updates: RefUpdates,
): RunDescription {
  const dateOf = ({ commits }: FilteredHistory, id: string | undefined): number | undefined => {
    const commit = id === undefined ? undefined : commits.get(id);
    return commit && secondsOf(commit[config.orderBy]);
  };
  const dated = sources.map((results) => {
    const { images, folded } = mustGet(plan.sources, results.source.name);
    return {
      ...results,
      dates: [...images.keys(), ...folded.keys()].flatMap((id) => dateOf(results.filtered, id) ?? []),
    };
  });
  const period = periodOf(dated.flatMap(({ dates }) => dates));

  const repos = dated.map(({ source, filtered, inspection, dates }): RepoReport => {
    const { counts } = mustGet(written.sources, source.name);
    const movedRefs = updates.stored.source(source.name)!.refs.filter(({ run }) => run === number);
    const commitsByRef = new Map(filtered.movedRefs.map(({ move, commit }) => [move.from, commit]));
    return {
      name: source.name,
      url: source.config.location.displayUrl,
      dir: source.dir || ".",
      branch: shortRef(source.branch),
      ...counts,
      notes: updates.noteCounts.get(source.name) ?? 0,
      bytes: inspection.bytes,
      signaturesRemoved: filtered.signaturesRemoved,
      lfsObjects: inspection.lfsPointers.length,
      refs: movedRefs.flatMap(({ from, new: id, ...ref }): RenamedRef | [] =>
        id ? { from, to: locationOf(ref), date: dateOf(filtered, commitsByRef.get(from)) } : [],
      ),
      activity: activity(dates, period),
    };
  });

  const toEntry = ({ folder, commit }: Image): TimelineEntry => ({
    repo: folder.name,
    commit: mustGet(written.maps.of(folder.name), commit.id).to!,
    date: secondsOf(commit[config.orderBy]),
    subject: commit.message.trimStart().replace(/\n[^]*/, ""),
  });
  const { timeline } = plan;
  const moved = new Set(repos.flatMap(({ refs }) => refs.map(({ to }) => to)));
  const tags = [...moved].filter((ref) => ref.startsWith(TAGS)).length;
  return {
    head: updates.stored.lastRun.tip,
    commits: sum(repos, ({ commits }) => commits),
    branches: moved.size - tags + Number(updates.refs.has(HEADS + config.defaultBranch)),
    tags,
    repos,
    period,
    timeline: {
      commits: timeline.length,
      first: timeline.slice(0, TIMELINE_SAMPLE).map(toEntry),
      last: timeline.slice(TIMELINE_SAMPLE).slice(-TIMELINE_SAMPLE).map(toEntry),
    },
    citations: written.citations,
    repairs: sources.flatMap(({ filtered }) => filtered.repairs),
  };
}
