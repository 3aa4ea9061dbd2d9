import { groupBy } from "../../collections.js";
import type { CheckedCommits, FolderClaim } from "./check-commits.js";
import type { Checker } from "./checker.js";

/** Rule 3: each timeline commit stands on the one before it, and dates are in order. */
export function checkTimeline(checker: Checker, results: CheckedCommits[]): void {
  const { timeline } = checker;
  const { state } = checker.stored;
  const orders = new Map(state.sources.map((record, order) => [record, order]));
  const made = state.runs.map((run) => new Set([run.base, ...run.made]));
  const dated: DatedImage[] = [];

  for (const {
    subject: { record },
    line,
  } of results) {
    for (const holder of line) {
      const {
        entry: { rank, run },
        firstParent,
      } = holder.image!;
      // In an update, a line starts on the old tip, goes on after a join, or for new sources starts from nothing.
      const starts =
        run > 0 || state.runs[0]!.base
          ? firstParent
            ? made[run]!.has(firstParent)
            : run === record.tips[0]!.run
          : false;
      if (firstParent !== timeline[rank - 1] && !starts) {
        checker.fault({
          repo: record.name,
          commit: holder.id,
          message: `commit ${holder.id} does not stand on the previous timeline commit`,
        });
      }
    }
    const order = orders.get(record)!;
    for (const [run, part] of groupBy(line, ({ image }) => image!.entry.run)) {
      for (const holder of inAgreement(part))
        dated.push({ holder, order, line: run * 2 + Number(run === record.tips[0]!.run) });
    }
  }

  dated.sort((a, b) => a.holder.image!.entry.rank - b.holder.image!.entry.rank);
  for (const [index, after] of dated.entries()) {
    const before = dated[index - 1];
    if (before?.line !== after.line) continue;
    const [then, now] = [before.holder.image!, after.holder.image!];
    // The state has the order of `repos` as of the first run only.
    if (now.date < then.date || (now.date === then.date && now.entry.run === 0 && after.order < before.order)) {
      checker.fault({
        commit: after.holder.id,
        message: `commit ${after.holder.id} should come before ${before.holder.id} on the timeline`,
      });
    }
  }

  const { tip, made: joins } = state.runs.at(-1)!;
  if (state.runs.length === 1 && joins.length === 0 && timeline.length > 0 && tip !== timeline.at(-1)) {
    checker.fault({ commit: tip, message: `the default branch ends at ${tip}, and not with the timeline` });
  }
}

interface DatedImage {
  holder: FolderClaim;
  /** Of its source. */
  order: number;
  /** Tells apart the lines that were interleaved separately. */
  line: number;
}

/** The commits whose dates agree with all others of their mainline. Only they have one right place. */
function inAgreement(line: FolderClaim[]): FolderClaim[] {
  const earliestAfter: number[] = [];
  line.reduceRight((earliest, { image }, index) => (earliestAfter[index] = Math.min(earliest, image!.date)), Infinity);
  let latest = -Infinity;
  return line.filter(
    ({ image }, index) => (latest = Math.max(latest, image!.date)) === earliestAfter[index] && latest === image!.date,
  );
}
